import { sliceBlock } from '../core/blocks.js';
import { MyoflowError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import type { SampleBlock, StreamInfo } from '../core/types.js';

/** A stream, and the index of its next sample. */
export interface StreamPosition {
  readonly stream: StreamInfo;
  readonly end: number;
}

interface Track {
  readonly stream: StreamInfo;
  readonly first: number;
  readonly wanted: number;
  /** Counted from `first`, gaps included. */
  reached: number;
  received: number;
}

/** The next `seconds` of each stream, counted from index 0. */
export class Take {
  readonly blocks: SampleBlock[] = [];
  /** Set when a device has restarted its count, after which nothing more belongs to the take. */
  broken = false;
  private readonly tracks: Track[];

  constructor(
    positions: readonly StreamPosition[],
    private readonly seconds: number,
  ) {
    this.tracks = positions.map(({ stream, end }) => {
      return { stream, first: end, wanted: Math.ceil(seconds * stream.rate), reached: 0, received: 0 };
    });
    const values = this.tracks.reduce((sum, { stream, wanted }) => sum + wanted * stream.channels.length, 0);
    if (values > LIMITS.windowValues) {
      throw new MyoflowError(`a take would hold ${values} values; the limit is ${LIMITS.windowValues}. Hold for less.`);
    }
  }

  /** Seconds until the last stream has reached the end. */
  get left(): number {
    return this.seconds * Math.max(0, ...this.tracks.map(({ reached, wanted }) => 1 - reached / wanted));
  }

  /** Whether it ran to its end, with or without gaps. */
  get finished(): boolean {
    return this.left === 0 && !this.broken && this.blocks.length > 0;
  }

  /** The seconds that the worst stream lacks. */
  get lost(): number {
    return Math.max(...this.tracks.map(({ stream, wanted, received }) => (wanted - received) / stream.rate));
  }

  push(block: SampleBlock): void {
    const track = this.tracks.find(({ stream }) => stream.name === block.stream.name);
    if (!track) return;
    const start = block.start - track.first;
    this.broken ||= start < track.reached;
    if (this.broken) return;
    track.reached = start + block.length;
    const length = Math.min(block.length, track.wanted - start);
    if (length <= 0) return;
    track.received += length;
    this.blocks.push({ ...sliceBlock(block, 0, length), start });
  }
}
