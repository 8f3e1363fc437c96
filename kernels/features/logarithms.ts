import {
  addProduct,
  counted,
  length,
  markMemoFilled,
  memo,
  memoFilled,
  put,
  samples,
  scratch,
  sortedStride,
  width,
} from './window';

const FRACTION_BITS: i64 = 0x000fffffffffffff;
const ONE_BITS: i64 = 0x3ff0000000000000;
/** Only the high bits matter: it decides where one octave ends and the next begins. */
const ROOT_HALF_BITS: i64 = 0x3fe6a09e00000000;
/** With a small integer in its low bits, this is the number 2^52 plus that integer. */
const TWO_TO_52_BITS: i64 = 0x4330000000000000;
const TWO_TO_52: f64 = 4503599627370496.0;
const EXPONENT_BIAS: f64 = 1023;
/** A product of this many numbers below 2 cannot overflow. */
const SAFE_FACTORS: usize = 1000;

/** One row: the sum of log(|x| + offset), as the logarithm of a product whose exponent is kept apart. */
export function logSum(offset: f64): void {
  const stride = width * 8;
  const shift = f64x2.splat(offset);
  const fraction = i64x2.splat(FRACTION_BITS);
  const one = i64x2.splat(ONE_BITS);
  for (let channel: usize = 0; channel < width; channel += 2) {
    let sum = f64x2.splat(0);
    for (let from: usize = 0; from < length; from += SAFE_FACTORS) {
      const count = min(length - from, SAFE_FACTORS);
      const first = samples + channel * 8 + from * stride;
      let product = one;
      let exponents = i64x2.splat(-(<i64>EXPONENT_BIAS) * <i64>count);
      for (let at = first, end = first + count * stride; at < end; at += stride) {
        const factor = f64x2.add(f64x2.abs(v128.load(at)), shift);
        exponents = i64x2.add(exponents, i64x2.shr_u(factor, 52));
        product = f64x2.mul(product, v128.or(v128.and(factor, fraction), one));
      }
      v128.store(scratch, product);
      takeLogarithms(scratch, scratch + 16, scratch + 16);
      sum = f64x2.add(sum, addProduct(v128.load(scratch), counted(exponents), f64x2.splat(Math.LN2)));
    }
    put(0, channel, sum);
  }
}

/**
 * The address of the signal log(x² + epsilon). If the last window that was asked for holds the same samples, `advance`
 * samples further in, then their logarithms are moved over. A comparison decides, so no value can differ for it.
 */
export function logarithmsOfSquares(advance: usize): usize {
  const bytes = length * width * 8;
  const logs = memo + length * sortedStride();
  const shift = advance * width * 8;
  let known = (bytes - shift) & ~15;
  if (!memoFilled || !isSame(memo + shift, samples, known)) known = 0;
  memory.copy(logs, logs + shift, known);
  memory.copy(memo, samples, bytes);
  markMemoFilled();

  const epsilon = f64x2.splat(f64.EPSILON);
  const from = samples;
  for (let at = known; at < bytes; at += 16) {
    const x = v128.load(from + at);
    v128.store(logs + at, addProduct(epsilon, x, x));
  }
  takeLogarithms(logs + known, logs + bytes, scratch);
  return logs;
}

function isSame(a: usize, b: usize, bytes: usize): bool {
  let differences = i64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    differences = v128.or(differences, v128.xor(v128.load(a + at), v128.load(b + at)));
  }
  return !v128.any_true(differences);
}

/** Replaces any numbers by their logarithms. It uses twice as much space again at `room`. */
export function logarithms(first: usize, end: usize, room: usize): void {
  const bytes = end - first;
  for (let at: usize = 0; at < bytes; at += 16) v128.store(room + at, v128.load(first + at));
  takeLogarithms(first, end, room + bytes);
  for (let at: usize = 0; at < bytes; at += 8) {
    const x = load<f64>(room + at);
    if (!(x >= f64.MIN_NORMAL_VALUE && x <= f64.MAX_VALUE)) store<f64>(first + at, Math.log(x));
  }
}

/**
 * Replaces positive, normal numbers by their logarithms, to a few units in the last place. With x = 2^e m and m within
 * a factor √2 of 1, log x = e log 2 + 2 (s + s³/3 + s⁵/5 + ...), where s = (m - 1) / (m + 1).
 * It uses as much space again at `room`: two short loops keep their constants in registers, where one would not.
 */
function takeLogarithms(first: usize, end: usize, room: usize): void {
  const spare = room - first;
  const one = f64x2.splat(1);
  for (let at = first; at < end; at += 16) {
    const bits = i64x2.add(v128.load(at), i64x2.splat(ONE_BITS - ROOT_HALF_BITS));
    const m = i64x2.add(v128.and(bits, i64x2.splat(FRACTION_BITS)), i64x2.splat(ROOT_HALF_BITS));
    const biased = v128.or(i64x2.shr_u(bits, 52), i64x2.splat(TWO_TO_52_BITS));
    const e = f64x2.sub(biased, f64x2.splat(TWO_TO_52 + EXPONENT_BIAS));
    v128.store(at, f64x2.div(f64x2.sub(m, one), f64x2.add(m, one)));
    v128.store(at + spare, f64x2.mul(e, f64x2.splat(Math.LN2)));
  }
  for (let at = first; at < end; at += 16) {
    const s = v128.load(at);
    const s2 = f64x2.mul(s, s);
    const s4 = f64x2.mul(s2, s2);
    const s8 = f64x2.mul(s4, s4);
    const low = addProduct(twoTerms(1, s2), twoTerms(5, s2), s4);
    const high = addProduct(addProduct(twoTerms(9, s2), twoTerms(13, s2), s4), f64x2.splat(2.0 / 17), s8);
    v128.store(at, addProduct(v128.load(at + spare), s, addProduct(low, high, s8)));
  }
}

function twoTerms(power: f64, s2: v128): v128 {
  return addProduct(f64x2.splat(2 / power), f64x2.splat(2 / (power + 2)), s2);
}
