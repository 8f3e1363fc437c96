import { MyoflowError } from '../../../../core/errors.js';
import { LIMITS } from '../../../../core/limits.js';
import type { Warn } from '../../file-notices.js';
import { viewOf } from '../byte-cursor.js';
import { type ByteSource, scanning } from '../byte-source.js';

export const MAGIC = 'XDF:';
export const [STREAM_HEADER, SAMPLES, CLOCK_OFFSET] = [2, 3, 4];

/** A chunk that belongs to a stream. */
export interface Chunk {
  readonly tag: number;
  readonly streamId: number;
  readonly content: ChunkContent;
}

/** Reads forwards through one chunk. */
export class ChunkContent {
  private at = 0;

  constructor(
    readonly view: DataView,
    /** Of the chunk in the file. */
    private readonly position: number,
  ) {}

  get remaining(): number {
    return this.view.byteLength - this.at;
  }

  /** Moves past `bytes`, and gives the offset in `view` at which they start. */
  pass(bytes: number): number {
    if (bytes > this.remaining) throw this.damaged();
    this.at += bytes;
    return this.at - bytes;
  }

  byte(): number {
    return this.view.getUint8(this.pass(1));
  }

  double(): number {
    const value = this.view.getFloat64(this.pass(8), true);
    if (!Number.isFinite(value)) throw this.damaged();
    return value;
  }

  /** An unsigned integer behind a byte that gives its size. */
  count(): number {
    const size = this.byte();
    if (!isCountSize(size)) throw this.damaged();
    return countAt(this.view, this.pass(size), size);
  }

  text(bytes: number): string {
    return Buffer.from(this.view.buffer, this.view.byteOffset + this.pass(bytes), bytes).toString();
  }

  damaged(): MyoflowError {
    return damagedAt(this.position);
  }
}

function isCountSize(size: number): boolean {
  return size === 1 || size === 4 || size === 8;
}

function countAt(view: DataView, at: number, size: number): number {
  if (size === 1) return view.getUint8(at);
  return size === 4 ? view.getUint32(at, true) : Number(view.getBigUint64(at, true));
}

function damagedAt(position: number): MyoflowError {
  return new MyoflowError(
    `the chunk at byte ${position} is damaged. To keep what comes before it: head -c ${position} FILE > take.xdf`,
  );
}

/** The stream headers, samples and clock offsets that are whole, in the order of the file. */
export function readChunks(file: ByteSource, warn?: Warn): AsyncIterable<Chunk> {
  return scanning(file, async function* (cursor) {
    await cursor.skip(MAGIC.length);
    while (!(await cursor.atEnd())) {
      const position = cursor.position;
      const [size] = await cursor.take(1);
      if (!isCountSize(size)) throw damagedAt(position);
      const field = await cursor.take(size);
      const length = field.length === size ? countAt(viewOf(field), 0, size) : undefined;
      if (length !== undefined && (length < 2 || length > LIMITS.decompressedBytes)) throw damagedAt(position);
      const view = viewOf(await cursor.take(length ?? 0));
      if (view.byteLength !== length) {
        warn?.(`it is cut short; read up to byte ${position}, where its last whole chunk ends`);
        return;
      }
      const content = new ChunkContent(view, position);
      const tag = view.getUint16(content.pass(2), true);
      if (tag >= STREAM_HEADER && tag <= CLOCK_OFFSET)
        yield { tag, streamId: view.getUint32(content.pass(4), true), content };
    }
  });
}
