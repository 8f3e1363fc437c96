import { MyoflowError } from '../../../core/errors.js';
import { LIMITS } from '../../../core/limits.js';

/** Reads forwards through bytes that come in chunks of any size. It holds no more than has really arrived. */
export class ByteCursor {
  /** How many bytes have been read or skipped. */
  position = 0;
  private chunk: Uint8Array = new Uint8Array(0);
  private readonly chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array>;

  constructor(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>) {
    this.chunks = Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
  }

  async atEnd(): Promise<boolean> {
    while (this.chunk.length === 0) {
      const next = await this.chunks.next();
      if (next.done) return true;
      this.chunk = next.value;
    }
    return false;
  }

  /** The next `count` bytes as they come; fewer at the end of the input. */
  async *pieces(count: number): AsyncGenerator<Uint8Array> {
    const end = this.position + count;
    while (this.position < end && !(await this.atEnd())) yield this.cut(end - this.position);
  }

  /** The next `count` bytes; fewer at the end of the input. */
  async take(count: number): Promise<Uint8Array> {
    if (count <= this.chunk.length) return this.cut(count);
    const pieces: Uint8Array[] = [];
    for await (const piece of this.pieces(count)) pieces.push(piece);
    return Buffer.concat(pieces);
  }

  /** The next `count` bytes of a part that is of no use unless it is whole. */
  async view(count: number, part: string): Promise<DataView> {
    if (count > LIMITS.decompressedBytes) throw tooLarge(part);
    const bytes = await this.take(count);
    if (bytes.length < count) throw new MyoflowError(`the data ends inside ${part}; the file is cut short or damaged`);
    return viewOf(bytes);
  }

  /** Passes over `count` bytes, and tells how many of them were there. */
  async skip(count: number): Promise<number> {
    let skipped = 0;
    for await (const piece of this.pieces(count)) skipped += piece.length;
    return skipped;
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }

  private cut(most: number): Uint8Array {
    const piece = this.chunk.subarray(0, most);
    this.chunk = this.chunk.subarray(piece.length);
    this.position += piece.length;
    return piece;
  }
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Bytes `from` up to `to` as text, a character each. */
export function latin1({ buffer, byteOffset, byteLength }: ArrayBufferView, from = 0, to = byteLength): string {
  return Buffer.from(buffer, byteOffset, byteLength).toString('latin1', from, to);
}

export function tooLarge(part: string): MyoflowError {
  return new MyoflowError(
    `${part} would take more than ${LIMITS.decompressedBytes / 2 ** 30} GiB of memory; unless the file is damaged, split the recording`,
  );
}
