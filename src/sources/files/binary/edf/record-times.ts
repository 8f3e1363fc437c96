import { MyoflowError } from '../../../../core/errors.js';
import type { EdfHeader } from './header.js';
import { readAnnotations } from './records.js';

/** Start times are written with few decimals; a smaller deviation is neither a gap nor an overlap. */
const ROUNDING_SECONDS = 0.0005;

/** Gives the start of each record in turn, in seconds since the start of the first. */
export function recordTimes(header: EdfHeader): (record: DataView) => number {
  let count = 0;
  let origin: number | undefined;
  /** Of all gaps so far. */
  let paused = 0;
  return (record) => {
    const expected = count++ * header.recordSeconds + paused;
    if (!header.discontinuous) return expected;
    const { start } = readAnnotations(record, header);
    if (start === undefined) throw new MyoflowError(`record ${count} has no start time; the file is damaged`);
    origin ??= start;
    const gap = start - origin - expected;
    if (Math.abs(gap) <= ROUNDING_SECONDS) return expected;
    if (gap < 0) {
      throw new MyoflowError(
        `record ${count} starts at ${start} s, before the one before it ends; the file is damaged`,
      );
    }
    paused += gap;
    return expected + gap;
  };
}
