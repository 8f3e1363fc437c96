import type { SampleBlock, SampleWindow, StreamInfo } from '../../core/types.js';
import type { WindowGrid } from './window-grid.js';

const NOTHING = new Float64Array(0);

/**
 * Cuts blocks into windows. A window inside one block is a view of that block. The others are views of a buffer that
 * is only ever appended to, and replaced when full, so no window is copied and none is overwritten.
 */
export class WindowCutter {
  private readonly width: number;
  private seq = 0;
  private buffer: Float64Array = NOTHING;
  /** The buffer holds the samples from this index up to `end`. */
  private bufferStart = 0;
  private end = 0;
  private bridgedUntil = 0;

  constructor(
    private readonly grid: WindowGrid,
    private readonly stream: StreamInfo,
    private readonly emit: (window: SampleWindow) => void,
  ) {
    this.width = stream.channels.length;
  }

  push(block: SampleBlock): void {
    if (block.length === 0) return;
    if (block.start !== this.end) this.restart(block.start);
    const blockEnd = block.start + block.length;
    if (block.bridged) this.bridgedUntil = blockEnd;

    // Windows that began in earlier blocks need no more than this much of the new one.
    const head = Math.min(block.length, this.grid.samples);
    this.append(block.data, head);
    this.emitReady();
    if (head === block.length) return;

    this.buffer = block.data;
    this.bufferStart = block.start;
    this.end = blockEnd;
    this.emitReady();
  }

  private restart(index: number): void {
    this.seq = this.grid.firstFrom(index);
    this.buffer = NOTHING;
    this.bufferStart = index;
    this.end = index;
    this.bridgedUntil = 0;
  }

  private append(data: Float64Array, samples: number): void {
    const { width } = this;
    if ((this.end - this.bufferStart + samples) * width > this.buffer.length) {
      const keepFrom = Math.min(this.grid.start(this.seq), this.end);
      const kept = this.buffer.subarray((keepFrom - this.bufferStart) * width, (this.end - this.bufferStart) * width);
      this.buffer = new Float64Array(kept.length + 2 * this.grid.samples * width);
      this.buffer.set(kept);
      this.bufferStart = keepFrom;
    }
    const count = samples * width;
    this.buffer.set(count === data.length ? data : data.subarray(0, count), (this.end - this.bufferStart) * width);
    this.end += samples;
  }

  private emitReady(): void {
    const { grid, stream, width } = this;
    const { buffer, byteOffset } = this.buffer;
    const length = grid.samples;
    for (let start = grid.start(this.seq); start + length <= this.end; start = grid.start(this.seq)) {
      const seq = this.seq++;
      const data = new Float64Array(buffer, byteOffset + (start - this.bufferStart) * width * 8, length * width);
      this.emit({ seq, t: grid.time(seq), bridged: start < this.bridgedUntil, stream, start, length, data });
    }
  }
}
