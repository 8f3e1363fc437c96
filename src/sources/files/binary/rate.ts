import { MyoflowError } from '../../../core/errors.js';
import type { ReadOptions } from '../recording.js';

/** The rate that the file states, or else the one given. The two may not disagree. */
export function knownRate(stated: number | undefined, { rate }: ReadOptions): number | undefined {
  if (stated !== undefined && rate !== undefined && Math.abs(rate / stated - 1) > 1e-3) {
    throw new MyoflowError(`it states a rate of ${stated} Hz, but --rate is ${rate}. Leave --rate out.`);
  }
  return stated ?? rate;
}
