const SPAN_MS = 2500;
const TOLERANCE = 0.1;

/** Compares a stream's progress with the clock. */
export class RateMeter {
  private from: { readonly index: number; readonly ms: number } | undefined;
  private previousError = 0;

  constructor(private readonly declared: number) {}

  /**
   * Notes that `index` was reached at `ms`. Returns the measured rate when it was far off, in the same direction, for
   * two spans in a row: a pause and the burst that makes up for it are not a wrong rate.
   */
  measure(index: number, ms: number): number | undefined {
    const { from, previousError } = this;
    // Twenty samples at least, so that one more or less is within the tolerance.
    if (from && ms - from.ms < Math.max(SPAN_MS, 20_000 / this.declared)) return undefined;
    this.from = { index, ms };
    if (!from) return undefined;
    const rate = (1000 * (index - from.index)) / (ms - from.ms);
    const error = Math.abs(rate / this.declared - 1) > TOLERANCE ? Math.sign(rate - this.declared) : 0;
    this.previousError = error;
    return error !== 0 && error === previousError ? rate : undefined;
  }
}
