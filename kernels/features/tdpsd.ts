import { exponentials } from '../row-table';
import { logarithms, logarithmsOfSquares } from './logarithms';
import { energies, energiesAt } from './sums';
import { length, putOne, result, rowAt, width } from './window';

// The rows of the work, clear of those that `energies` leaves. Each quantity has two: that of the signal, and that of its
// logarithm. So a run of them takes one call of `logarithms`, and is a whole number of vectors.
const LOG_M0: usize = 8;
const LOG_M2: usize = 10;
const LOG_M4: usize = 12;
const LOG_RATIO: usize = 14;
/** The three moments, of which the last two then give way to the logarithms of their distances from the first. */
const M0: usize = 16;
const LESS_M2: usize = 18;
const LESS_M4: usize = 20;
const FREE: usize = 22;

/** Rows: the orientation between each descriptor of the signal and the same of log(x² + epsilon). */
export function descriptors(advance: usize): void {
  energies();
  keepEnergies(0);
  energiesAt(logarithmsOfSquares(advance));
  keepEnergies(1);
  takeMoments();
  for (let channel: usize = 0; channel < width; channel++) {
    const log0 = both(LOG_M0, channel);
    const less2 = both(LESS_M2, channel);
    const less4 = both(LESS_M4, channel);
    putOrientation(0, channel, log0);
    putOrientation(1, channel, less2);
    putOrientation(2, channel, less4);
    putOrientation(3, channel, f64x2.sub(log0, mean(less2, less4)));
    putOrientation(4, channel, f64x2.sub(both(LOG_M2, channel), mean(log0, both(LOG_M4, channel))));
    putOrientation(5, channel, both(LOG_RATIO, channel));
  }
}

function keepEnergies(side: usize): void {
  const steps = <f64>(length - 1);
  for (let channel: usize = 0; channel < width; channel++) {
    putOne(LOG_M0 + side, channel, result(0, channel));
    putOne(LOG_M2 + side, channel, result(1, channel) / steps);
    putOne(LOG_M4 + side, channel, result(2, channel) / steps);
    putOne(LOG_RATIO + side, channel, result(3, channel) / result(4, channel));
  }
}

/** Each moment is 10 times the 20th root of an energy. Working with logarithms saves the powers and roots. */
function takeMoments(): void {
  const bytes = 2 * width * 8;
  const logs = rowAt(LOG_M0);
  const moments = rowAt(M0);
  logarithms(logs, moments, rowAt(FREE));
  for (let at: usize = 0; at < 3 * bytes; at += 16) {
    const log = f64x2.add(f64x2.mul(v128.load(logs + at), f64x2.splat(0.05)), f64x2.splat(Math.LN10));
    v128.store(logs + at, log);
    v128.store(moments + at, log);
  }
  exponentials(moments, 6 * width, 0, 1);
  for (let at = moments; at < moments + bytes; at += 16) {
    v128.store(at + bytes, f64x2.abs(f64x2.sub(v128.load(at), v128.load(at + bytes))));
    v128.store(at + 2 * bytes, f64x2.abs(f64x2.sub(v128.load(at), v128.load(at + 2 * bytes))));
  }
  logarithms(rowAt(LESS_M2), rowAt(FREE), rowAt(FREE));
}

function both(row: usize, channel: usize): v128 {
  return f64x2(result(row, channel), result(row + 1, channel));
}

function mean(a: v128, b: v128): v128 {
  return f64x2.mul(f64x2.add(a, b), f64x2.splat(0.5));
}

function putOrientation(row: usize, channel: usize, descriptor: v128): void {
  const a = f64x2.extract_lane(descriptor, 0);
  const b = f64x2.extract_lane(descriptor, 1);
  const orientation = (-2 * a * b) / (a * a + b * b);
  // 0 is the limit as either descriptor grows without bound.
  putOne(row, channel, F64.isFinite(orientation) ? orientation : 0);
}
