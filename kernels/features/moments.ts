import { addProduct, length, put, samples, width } from './window';

/** Rows: the mean, and the second, third and fourth moments about it. */
export function moments(): void {
  const stride = width * 8;
  const count = f64x2.splat(<f64>length);
  const zero = f64x2.splat(0);
  for (let channel: usize = 0; channel < width; channel += 2) {
    const first = samples + channel * 8;
    const end = first + length * stride;
    // Measuring from the first sample makes the mean of a flat channel exact, and so its moments 0.
    const origin = v128.load(first);
    let sum = zero;
    for (let at = first; at < end; at += stride) sum = f64x2.add(sum, f64x2.sub(v128.load(at), origin));
    const mean = f64x2.add(origin, f64x2.div(sum, count));
    let second = zero;
    let third = zero;
    let fourth = zero;
    for (let at = first; at < end; at += stride) {
      const deviation = f64x2.sub(v128.load(at), mean);
      const square = f64x2.mul(deviation, deviation);
      second = f64x2.add(second, square);
      third = addProduct(third, square, deviation);
      fourth = addProduct(fourth, square, square);
    }
    put(0, channel, mean);
    put(1, channel, f64x2.div(second, count));
    put(2, channel, f64x2.div(third, count));
    put(3, channel, f64x2.div(fourth, count));
  }
}

/** Rows: the variances of the first and of the second differences. Needs 3 samples. */
export function stepVariances(): void {
  const stride = width * 8;
  const stepCount = f64x2.splat(<f64>(length - 1));
  const bendCount = f64x2.splat(<f64>(length - 2));
  for (let channel: usize = 0; channel < width; channel += 2) {
    const first = samples + channel * 8;
    const last = first + (length - 1) * stride;
    let lastStep = stepTo(first + stride, stride);
    // A sum of differences telescopes, so the means need no pass.
    const meanStep = f64x2.div(stepTo(last, last - first), stepCount);
    const meanBend = f64x2.div(f64x2.sub(stepTo(last, stride), lastStep), bendCount);
    let steps = addSquare(f64x2.splat(0), f64x2.sub(lastStep, meanStep));
    let bends = f64x2.splat(0);
    for (let at = first + 2 * stride; at <= last; at += stride) {
      const step = stepTo(at, stride);
      steps = addSquare(steps, f64x2.sub(step, meanStep));
      bends = addSquare(bends, f64x2.sub(f64x2.sub(step, lastStep), meanBend));
      lastStep = step;
    }
    put(0, channel, f64x2.div(steps, stepCount));
    put(1, channel, f64x2.div(bends, bendCount));
  }
}

function stepTo(at: usize, distance: usize): v128 {
  return f64x2.sub(v128.load(at), v128.load(at - distance));
}

function addSquare(sum: v128, value: v128): v128 {
  return addProduct(sum, value, value);
}
