import { addProduct, counted, length, put, samples, width } from './window';

/** Rows: the sums of |x| and of |step|, zero crossings, and slope sign changes. */
export function activity(threshold: f64): void {
  const stride = width * 8;
  const zero = f64x2.splat(0);
  const leastStep = f64x2.splat(threshold);
  const mostProduct = f64x2.splat(-threshold);
  for (let channel: usize = 0; channel < width; channel += 2) {
    const first = samples + channel * 8;
    const end = first + length * stride;
    let last = v128.load(first);
    // The first step has none before it, and NaN fails every comparison.
    let lastStep = f64x2.splat(NaN);
    let absolute = f64x2.abs(last);
    let travel = zero;
    let crossings = zero;
    let turns = zero;
    for (let at = first + stride; at < end; at += stride) {
      const x = v128.load(at);
      const step = f64x2.sub(x, last);
      const size = f64x2.abs(step);
      let crossed = f64x2.lt(f64x2.mul(x, last), zero);
      if (threshold > 0) crossed = v128.and(crossed, f64x2.ge(size, leastStep));
      absolute = f64x2.add(absolute, f64x2.abs(x));
      travel = f64x2.add(travel, size);
      crossings = i64x2.sub(crossings, crossed);
      turns = i64x2.sub(turns, f64x2.le(f64x2.mul(step, lastStep), mostProduct));
      last = x;
      lastStep = step;
    }
    put(0, channel, absolute);
    put(1, channel, travel);
    put(2, channel, counted(crossings));
    put(3, channel, counted(turns));
  }
}

/** Rows: the sums of x², step², bend², |step| and |bend|, where a bend is the difference of two steps. */
export function energies(): void {
  energiesAt(samples);
}

/** The same, for another signal that is laid out like the samples. */
export function energiesAt(signal: usize): void {
  for (let channel: usize = 0; channel < width; channel += 2) energiesOfPair(signal + channel * 8, width * 8, channel);
}

function energiesOfPair(first: usize, stride: usize, channel: usize): void {
  const end = first + length * stride;
  const x0 = v128.load(first);
  let last = length > 1 ? v128.load(first + stride) : f64x2.splat(0);
  let lastStep = f64x2.sub(last, x0);
  let squares = addProduct(f64x2.mul(x0, x0), last, last);
  let stepSquares = f64x2.mul(lastStep, lastStep);
  let steps = f64x2.abs(lastStep);
  let bendSquares = f64x2.splat(0);
  let bends = f64x2.splat(0);
  for (let at = first + 2 * stride; at < end; at += stride) {
    const x = v128.load(at);
    const step = f64x2.sub(x, last);
    const bend = f64x2.sub(step, lastStep);
    squares = addProduct(squares, x, x);
    stepSquares = addProduct(stepSquares, step, step);
    bendSquares = addProduct(bendSquares, bend, bend);
    steps = f64x2.add(steps, f64x2.abs(step));
    bends = f64x2.add(bends, f64x2.abs(bend));
    last = x;
    lastStep = step;
  }
  put(0, channel, squares);
  put(1, channel, stepSquares);
  put(2, channel, bendSquares);
  put(3, channel, steps);
  put(4, channel, bends);
}

/** One row: how many steps are larger than the threshold. */
export function largeSteps(threshold: f64): void {
  const stride = width * 8;
  const limit = f64x2.splat(threshold);
  for (let channel: usize = 0; channel < width; channel += 2) {
    const first = samples + channel * 8;
    const end = first + length * stride;
    let count = i64x2.splat(0);
    for (let at = first + stride; at < end; at += stride) {
      count = i64x2.sub(count, f64x2.gt(f64x2.abs(f64x2.sub(v128.load(at), v128.load(at - stride))), limit));
    }
    put(0, channel, counted(count));
  }
}

/** One row: the modulus of the sum of the complex square roots. */
export function roots(): void {
  const stride = width * 8;
  const zero = f64x2.splat(0);
  for (let channel: usize = 0; channel < width; channel += 2) {
    const first = samples + channel * 8;
    const end = first + length * stride;
    let real = zero;
    let imaginary = zero;
    for (let at = first; at < end; at += stride) {
      const x = v128.load(at);
      const root = f64x2.sqrt(f64x2.abs(x));
      const negative = f64x2.lt(x, zero);
      real = f64x2.add(real, v128.andnot(root, negative));
      imaginary = f64x2.add(imaginary, v128.and(root, negative));
    }
    put(0, channel, f64x2.sqrt(addProduct(f64x2.mul(real, real), imaginary, imaginary)));
  }
}
