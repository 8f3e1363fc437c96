import { Slab } from '../core/slab.js';
import type { SampleBlock, StreamInfo } from '../core/types.js';

/** Gathers the samples and gaps that a decoder finds, one by one, into blocks. */
export class BlockBuilder {
  /** How many samples were skipped so far. */
  lost = 0;
  private start = 0;
  private rows: (readonly number[])[] = [];
  private blocks: SampleBlock[] = [];
  private readonly slab = new Slab();

  constructor(readonly stream: StreamInfo) {}

  /** Adds a sample, which must not be changed afterwards. One with a non-finite value becomes a gap. */
  add(values: readonly number[]): void {
    if (values.every(Number.isFinite)) this.rows.push(values);
    else this.skip(1);
  }

  skip(samples: number): void {
    if (samples === 0) return;
    this.closeBlock();
    this.start += samples;
    this.lost += samples;
  }

  /** What was added since the last call. */
  take(): SampleBlock[] {
    this.closeBlock();
    return this.blocks.splice(0);
  }

  private closeBlock(): void {
    const { stream, start, rows } = this;
    if (rows.length === 0) return;
    const width = stream.channels.length;
    const data = this.slab.take(rows.length * width);
    for (let i = 0; i < rows.length; i++) {
      for (let c = 0; c < width; c++) data[i * width + c] = rows[i][c];
    }
    this.blocks.push({ stream, start, length: rows.length, data });
    this.start += rows.length;
    this.rows = [];
  }
}
