/** How to recognise a protocol's frames, which all have one length. `at` is where a frame would start. */
export interface Framing {
  readonly length: number;
  /** The bytes that start every frame; there may be none. */
  readonly sync: Uint8Array;
  /** Whether `valid` tests a checksum. */
  readonly checked: boolean;
  /** Any test beyond the sync bytes. */
  valid(bytes: Buffer, at: number): boolean;
  /** It rises by one with each frame, and wraps to 0 at `lap`. */
  readonly counter?: { readonly lap: number; read(bytes: Buffer, at: number): number };
  /** How many frames in a row it takes to rule out chance. */
  readonly framesToLock: number;
}

/** `missing` frames were lost since the one before. The bytes are valid only during the call. */
export type FrameHandler = (bytes: Buffer, at: number, missing: number) => void;

type Verdict = 'accept' | 'reject' | 'wait';

/** Finds the frames in a byte stream, finds them again after damage, and counts those in between. */
export class FrameFinder {
  private pending = Buffer.alloc(0);
  private found = false;
  private lastCount = 0;
  /** Since the last frame. */
  private skippedBytes = 0;

  constructor(
    private readonly framing: Framing,
    private readonly onFrame: FrameHandler,
  ) {}

  push(bytes: Uint8Array): void {
    this.scan(Buffer.concat([this.pending, bytes]), false);
  }

  /** Gives up waiting for the bytes that would confirm the last frame. */
  end(): void {
    this.scan(this.pending, true);
  }

  private scan(bytes: Buffer, final: boolean): void {
    const { length } = this.framing;
    let at = 0;
    while (at + length <= bytes.length) {
      const verdict = this.judge(bytes, at, final);
      if (verdict === 'wait') break;
      if (verdict === 'accept') {
        this.accept(bytes, at);
        at += length;
      } else {
        this.skippedBytes++;
        at++;
      }
    }
    this.pending = Buffer.from(bytes.subarray(at));
  }

  private judge(bytes: Buffer, at: number, final: boolean): Verdict {
    if (!this.isFrame(bytes, at)) return 'reject';
    const { length, sync, checked, framesToLock } = this.framing;
    const next = at + length;
    const aligned = this.found && this.skippedBytes === 0;
    const inStep = this.counts(bytes, at, this.lastCount + 1);

    if (aligned && inStep && checked) return 'accept';
    if (aligned && sync.length > 0) {
      if (next + (inStep ? sync.length : length) > bytes.length) return final ? 'accept' : 'wait';
      // A frame that lost or gained bytes can still look whole, but the next one is then out of place.
      if (!this.hasSync(bytes, next)) return 'reject';
      // When the next counter goes on as if nothing had happened, this one is damaged, and nothing else was lost.
      return !inStep && this.counts(bytes, next, this.lastCount + 2) ? 'reject' : 'accept';
    }

    const count = this.framing.counter?.read(bytes, at) ?? 0;
    for (let ahead = 1; ahead < framesToLock; ahead++) {
      const from = at + ahead * length;
      if (from + length > bytes.length) return final ? 'reject' : 'wait';
      if (!this.isFrame(bytes, from) || !this.counts(bytes, from, count + ahead)) return 'reject';
    }
    return 'accept';
  }

  private accept(bytes: Buffer, at: number): void {
    const { counter, length } = this.framing;
    const skippedFrames = this.skippedBytes / length;
    let missing = skippedFrames > 0 ? Math.max(1, Math.round(skippedFrames)) : 0;
    if (counter) {
      const { lap } = counter;
      const count = counter.read(bytes, at);
      missing = (count - this.lastCount - 1 + lap) % lap;
      // The counter cannot show whole laps, but the amount of damage can.
      missing += lap * Math.max(0, Math.round((skippedFrames - missing) / lap));
      this.lastCount = count;
    }
    this.onFrame(bytes, at, this.found ? missing : 0);
    this.found = true;
    this.skippedBytes = 0;
  }

  private isFrame(bytes: Buffer, at: number): boolean {
    return this.hasSync(bytes, at) && this.framing.valid(bytes, at);
  }

  private hasSync(bytes: Buffer, at: number): boolean {
    return this.framing.sync.every((byte, i) => bytes[at + i] === byte);
  }

  /** Whether the frame's counter, if there is one, is at `count`. */
  private counts(bytes: Buffer, at: number, count: number): boolean {
    const { counter } = this.framing;
    return !counter || counter.read(bytes, at) === count % counter.lap;
  }
}
