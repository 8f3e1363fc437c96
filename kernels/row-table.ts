// One vector of f64 against every row of a table. `count` is a multiple of 4 and `stride`, the bytes in a row, a
// multiple of 16. All pointers are byte addresses.

function storePair(out: usize, first: v128, second: v128): void {
  v128.store(out, f64x2.add(v128.shuffle<f64>(first, second, 0, 2), v128.shuffle<f64>(first, second, 1, 3)));
}

/** The dot product of each row with `vector` less `origin`. Overwrites `vector`. */
export function dots(vector: usize, origin: usize, rows: usize, stride: usize, count: usize, out: usize): void {
  for (let k: usize = 0; k < stride; k += 16) {
    v128.store(vector + k, f64x2.sub(v128.load(vector + k), v128.load(origin + k)));
  }
  for (let i: usize = 0; i < count; i += 4) {
    const r0 = rows + i * stride;
    const r1 = r0 + stride;
    const r2 = r1 + stride;
    const r3 = r2 + stride;
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let k: usize = 0; k < stride; k += 16) {
      const x = v128.load(vector + k);
      s0 = f64x2.add(s0, f64x2.mul(x, v128.load(r0 + k)));
      s1 = f64x2.add(s1, f64x2.mul(x, v128.load(r1 + k)));
      s2 = f64x2.add(s2, f64x2.mul(x, v128.load(r2 + k)));
      s3 = f64x2.add(s3, f64x2.mul(x, v128.load(r3 + k)));
    }
    storePair(out + i * 8, s0, s1);
    storePair(out + i * 8 + 16, s2, s3);
  }
}

function addSquare(sum: v128, a: v128, b: v128): v128 {
  const difference = f64x2.sub(a, b);
  return f64x2.add(sum, f64x2.mul(difference, difference));
}

/** The squared distance from `vector` to each row. */
export function distances(vector: usize, rows: usize, stride: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i += 4) {
    const r0 = rows + i * stride;
    const r1 = r0 + stride;
    const r2 = r1 + stride;
    const r3 = r2 + stride;
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let k: usize = 0; k < stride; k += 16) {
      const x = v128.load(vector + k);
      s0 = addSquare(s0, x, v128.load(r0 + k));
      s1 = addSquare(s1, x, v128.load(r1 + k));
      s2 = addSquare(s2, x, v128.load(r2 + k));
      s3 = addSquare(s3, x, v128.load(r3 + k));
    }
    storePair(out + i * 8, s0, s1);
    storePair(out + i * 8 + 16, s2, s3);
  }
}

// Loading a constant is faster than building it in a register, which is how V8 treats a SIMD literal.
const TAYLOR = memory.data<f64>([
  1,
  1,
  1 / 2.0,
  1 / 6.0,
  1 / 24.0,
  1 / 120.0,
  1 / 720.0,
  1 / 5040.0,
  1 / 40320.0,
  1 / 362880.0,
  1 / 3628800.0,
  1 / 39916800.0,
]);

function linear(r: v128, term: usize): v128 {
  const at = TAYLOR + term * 8;
  return f64x2.add(v128.load64_splat(at), f64x2.mul(r, v128.load64_splat(at + 8)));
}

/** Replaces each value by exp(scale * (value - shift)), within 1e-13. No exponent may be above 700. NaN stays NaN. */
export function exponentials(values: usize, count: usize, shift: f64, scale: f64): void {
  const least = f64x2.splat(-700);
  // Adding 1.5 * 2^52 rounds to a whole number and leaves it in the low bits; 1023 is the bias of an exponent.
  const rounder = f64x2.splat(6755399441055744.0 + 1023);
  for (let at = values; at < values + count * 8; at += 16) {
    const x = f64x2.mul(f64x2.sub(v128.load(at), f64x2.splat(shift)), f64x2.splat(scale));
    const rounded = f64x2.add(f64x2.mul(x, f64x2.splat(Math.LOG2E)), rounder);
    const r = f64x2.sub(x, f64x2.mul(f64x2.sub(rounded, rounder), f64x2.splat(Math.LN2)));
    const r2 = f64x2.mul(r, r);
    const r4 = f64x2.mul(r2, r2);
    const low = f64x2.add(linear(r, 0), f64x2.mul(r2, linear(r, 2)));
    const middle = f64x2.add(linear(r, 4), f64x2.mul(r2, linear(r, 6)));
    const high = f64x2.add(linear(r, 8), f64x2.mul(r2, linear(r, 10)));
    const series = f64x2.add(low, f64x2.mul(r4, f64x2.add(middle, f64x2.mul(r4, high))));
    v128.store(at, v128.andnot(f64x2.mul(series, i64x2.shl(rounded, 52)), f64x2.lt(x, least)));
  }
}

/** Adds `biases` to `count` scores and turns them into probabilities. This `count` may be any number. */
export function softmax(scores: usize, biases: usize, count: usize): void {
  const end = count * 8;
  let most = f64x2.splat(-Infinity);
  for (let k: usize = 0; k < end; k += 8) {
    const score = load<f64>(scores + k) + load<f64>(biases + k);
    store<f64>(scores + k, score);
    most = f64x2.pmax(most, f64x2.splat(score));
  }
  exponentials(scores, count, f64x2.extract_lane(most, 0), 1);
  let total: f64 = 0;
  for (let k: usize = 0; k < end; k += 8) total += load<f64>(scores + k);
  for (let k: usize = 0; k < end; k += 16) v128.store(scores + k, f64x2.div(v128.load(scores + k), f64x2.splat(total)));
}
