// One vector against a table of centres, all as 16-bit integers with a step for each vector. Against f32 that halves
// both the memory to read and the multiplications, and the sums are exact. All pointers are byte addresses.
import { exponentials } from './row-table';

/** The length that every vector is scaled to. A dot product then stays well below 2^31. */
const LENGTH: f64 = 32767;

/** Rounds `vector` less `origin`, and returns the worth of one step. `count` is a multiple of 16. Overwrites `vector`. */
export function quantize(vector: usize, origin: usize, count: usize, out: usize): f64 {
  let squares = f64x2.splat(0);
  for (let k: usize = 0; k < count * 8; k += 16) {
    const x = f64x2.sub(v128.load(vector + k), v128.load(origin + k));
    v128.store(vector + k, x);
    squares = f64x2.add(squares, f64x2.mul(x, x));
  }
  const step = sqrt(f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1)) / LENGTH;
  const gain = f64x2.splat(step > 0 ? 1 / step : 0);
  // Adding 1.5 * 2^52 rounds to a whole number and leaves it in the low bits.
  const rounder = f64x2.splat(6755399441055744.0);
  for (let k: usize = 0; k < count; k += 4) {
    const low = f64x2.add(f64x2.mul(v128.load(vector + k * 8), gain), rounder);
    const high = f64x2.add(f64x2.mul(v128.load(vector + k * 8, 16), gain), rounder);
    v128.store64_lane(out + k * 2, v128.shuffle<i16>(low, high, 0, 4, 8, 12, 0, 0, 0, 0), 0);
  }
  return step;
}

export function squaredLength(row: usize, stride: usize, step: f64): f64 {
  let sum = i32x4.splat(0);
  for (let k: usize = 0; k < stride; k += 16) {
    sum = i32x4.add(sum, i32x4.dot_i16x8_s(v128.load(row + k), v128.load(row + k)));
  }
  sum = addHalves(sum, sum);
  return f64(i32x4.extract_lane(addHalves(sum, sum), 0)) * step * step;
}

function addDots(sum: v128, low: v128, high: v128, row: usize): v128 {
  return i32x4.add(sum, i32x4.add(i32x4.dot_i16x8_s(low, v128.load(row)), i32x4.dot_i16x8_s(high, v128.load(row, 16))));
}

function addHalves(a: v128, b: v128): v128 {
  return i32x4.add(v128.shuffle<i32>(a, b, 0, 2, 4, 6), v128.shuffle<i32>(a, b, 1, 3, 5, 7));
}

/**
 * exp(-gamma * squared distance) from `vector` to each of `count` rows, a multiple of 4. `steps` and `squares` hold the
 * step and the squared length of each row.
 */
export function gaussians(
  vector: usize,
  step: f64,
  rows: usize,
  stride: usize,
  count: usize,
  steps: usize,
  squares: usize,
  gamma: f64,
  out: usize,
): void {
  for (let i: usize = 0; i < count; i += 4) {
    const r0 = rows + i * stride;
    const r1 = r0 + stride;
    const r2 = r1 + stride;
    const r3 = r2 + stride;
    let s0 = i32x4.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let k: usize = 0; k < stride; k += 32) {
      const low = v128.load(vector + k);
      const high = v128.load(vector + k, 16);
      s0 = inline.always(addDots(s0, low, high, r0 + k));
      s1 = inline.always(addDots(s1, low, high, r1 + k));
      s2 = inline.always(addDots(s2, low, high, r2 + k));
      s3 = inline.always(addDots(s3, low, high, r3 + k));
    }
    const dots = addHalves(addHalves(s0, s1), addHalves(s2, s3));
    v128.store(out + i * 8, f64x2.convert_low_i32x4_s(dots));
    v128.store(out + i * 8, f64x2.convert_low_i32x4_s(v128.shuffle<i32>(dots, dots, 2, 3, 2, 3)), 16);
  }
  const own = f64x2.splat(squaredLength(vector, stride, step));
  const twice = f64x2.splat(2 * step);
  for (let at: usize = 0; at < count * 8; at += 16) {
    const cross = f64x2.mul(f64x2.mul(v128.load(out + at), v128.load(steps + at)), twice);
    v128.store(out + at, f64x2.abs(f64x2.sub(f64x2.add(own, v128.load(squares + at)), cross)));
  }
  exponentials(out, count, 0, -gamma);
}
