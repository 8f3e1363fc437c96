import { counted } from '../core/counted.js';
import { NoticeDigest } from '../mqtt/notice-digest.js';
import type { Context } from './context.js';
import type { Report } from './log.js';

/** Tells live decisions from those that are too late to act on, and counts both. */
export class Deadline {
  private readonly digest: NoticeDigest<Report>;

  constructor(
    readonly ms: number,
    private readonly context: Context,
  ) {
    this.digest = new NoticeDigest(context.log.write);
  }

  /** Whether a decision that was made this long after its last sample arrived is to be published. */
  admits(delayMs: number): boolean {
    const { metrics } = this.context;
    if (delayMs <= this.ms) {
      metrics.decided(delayMs);
      return true;
    }
    metrics.counters.late_decisions++;
    this.digest.add('late', 1, (count) => ({
      event: 'late',
      count,
      message: `withheld ${counted(count, 'decision')}, the last ${Math.round(delayMs)} ms after its samples`,
    }));
    return false;
  }

  /** Logs the total that is still due. */
  close(): void {
    this.digest.flush();
  }
}
