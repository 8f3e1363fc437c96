import { logarithmsOfSquares } from './logarithms';
import { energies, energiesAt } from './sums';
import { length, putOne, result, width } from './window';

const DESCRIPTORS: usize = 6;
/** The rows in which the descriptors wait, clear of those that `energies` leaves. */
const OF_SIGNAL: usize = 8;
const OF_LOGARITHM: usize = 16;

/** Rows: the orientation between each descriptor of the signal and the same of log(x² + epsilon). */
export function descriptors(advance: usize): void {
  energies();
  describe(OF_SIGNAL);
  energiesAt(logarithmsOfSquares(advance));
  describe(OF_LOGARITHM);
  for (let k: usize = 0; k < DESCRIPTORS; k++) {
    for (let channel: usize = 0; channel < width; channel++) {
      const a = result(OF_SIGNAL + k, channel);
      const b = result(OF_LOGARITHM + k, channel);
      const orientation = (-2 * a * b) / (a * a + b * b);
      // 0 is the limit as either descriptor grows without bound.
      putOne(k, channel, F64.isFinite(orientation) ? orientation : 0);
    }
  }
}

/**
 * Each moment is 10 times the 20th root of an energy. Working with logarithms saves the powers and roots, and short
 * loops let the processor overlap the channels.
 */
function describe(to: usize): void {
  const steps = <f64>(length - 1);
  for (let channel: usize = 0; channel < width; channel++) {
    const log0 = logMoment(result(0, channel));
    const log2 = logMoment(result(1, channel) / steps);
    const log4 = logMoment(result(2, channel) / steps);
    putOne(to, channel, log0);
    putOne(to + 1, channel, log2);
    putOne(to + 2, channel, log4);
    putOne(to + 4, channel, log2 - (log0 + log4) / 2);
    putOne(to + 5, channel, Math.log(result(3, channel) / result(4, channel)));
  }
  for (let row: usize = 0; row < 3; row++) {
    for (let channel: usize = 0; channel < width; channel++) putOne(row, channel, Math.exp(result(to + row, channel)));
  }
  for (let channel: usize = 0; channel < width; channel++) {
    const less2 = Math.log(abs(result(0, channel) - result(1, channel)));
    const less4 = Math.log(abs(result(0, channel) - result(2, channel)));
    putOne(to + 1, channel, less2);
    putOne(to + 2, channel, less4);
    putOne(to + 3, channel, result(to, channel) - (less2 + less4) / 2);
  }
}

function logMoment(energy: f64): f64 {
  return Math.log(energy) * 0.05 + Math.LN10;
}
