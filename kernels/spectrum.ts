// The work around a Fourier transform. A spectrum is a row for each bin, of `width` channels; a vector holds two of them.
// All pointers are byte addresses.
import { logarithms } from './features/logarithms';
import { exponentials } from './row-table';

/** Copies `length` samples of two neighbouring channels of `width` to `a` and `b`, and pads them with zeros to `size`. */
export function gather(first: usize, width: usize, length: usize, size: usize, a: usize, b: usize): void {
  const stride = width * 8;
  const zero = f64x2.splat(0);
  let to: usize = 0;
  for (let at = first; to < length * 8; at += 2 * stride, to += 16) {
    const even = v128.load(at);
    const odd = to + 8 < length * 8 ? v128.load(at + stride) : zero;
    v128.store(a + to, v128.shuffle<f64>(even, odd, 0, 2));
    v128.store(b + to, v128.shuffle<f64>(even, odd, 1, 3));
  }
  for (; to < size * 8; to += 16) {
    v128.store(a + to, zero);
    v128.store(b + to, zero);
  }
}

/**
 * Writes `scale` |X|² of two real signals, from 0 Hz to half the rate inclusive, to the columns `aTo` and `bTo`. `a` and
 * `b` are their transforms as `half` complex numbers, with the even samples as real parts and the odd ones as imaginary
 * parts. Symmetry tells the two apart again, and one butterfly joins them. `turns` holds cos and sin of πk / half.
 */
export function power(
  a: usize,
  b: usize,
  half: usize,
  turns: usize,
  scale: f64,
  width: usize,
  aTo: usize,
  bTo: usize,
): void {
  const gain = f64x2.splat(scale / 4);
  for (let k: usize = 0; k <= half >> 1; k++) {
    const twin = ((half - k) & (half - 1)) * 16;
    const real = v128.shuffle<f64>(v128.load(a + k * 16), v128.load(b + k * 16), 0, 2);
    const imaginary = v128.shuffle<f64>(v128.load(a + k * 16), v128.load(b + k * 16), 1, 3);
    const twinReal = v128.shuffle<f64>(v128.load(a + twin), v128.load(b + twin), 0, 2);
    const twinImaginary = v128.shuffle<f64>(v128.load(a + twin), v128.load(b + twin), 1, 3);
    const evenReal = f64x2.add(real, twinReal);
    const evenImaginary = f64x2.sub(imaginary, twinImaginary);
    const oddReal = f64x2.add(imaginary, twinImaginary);
    const oddImaginary = f64x2.sub(twinReal, real);
    const cos = v128.load64_splat(turns + k * 16);
    const sin = v128.load64_splat(turns + k * 16, 8);
    const turnedReal = f64x2.add(f64x2.mul(oddReal, cos), f64x2.mul(oddImaginary, sin));
    const turnedImaginary = f64x2.sub(f64x2.mul(oddImaginary, cos), f64x2.mul(oddReal, sin));
    const low = squared(f64x2.add(evenReal, turnedReal), f64x2.add(evenImaginary, turnedImaginary), gain);
    const high = squared(f64x2.sub(evenReal, turnedReal), f64x2.sub(evenImaginary, turnedImaginary), gain);
    v128.store64_lane(aTo + k * width * 8, low, 0);
    v128.store64_lane(bTo + k * width * 8, low, 1);
    v128.store64_lane(aTo + (half - k) * width * 8, high, 0);
    v128.store64_lane(bTo + (half - k) * width * 8, high, 1);
  }
}

function squared(real: v128, imaginary: v128, gain: v128): v128 {
  return f64x2.mul(f64x2.add(f64x2.mul(real, real), f64x2.mul(imaginary, imaginary)), gain);
}

/** For each channel, the mean square root of `count` rows, to a power of at most 1. `out` needs room for `3 * width + 3`. */
export function meanRoots(rows: usize, count: usize, width: usize, exponent: f64, out: usize): void {
  const stride = width * 8;
  for (let column: usize = 0; column < stride; column += 16) {
    let sum = f64x2.splat(0);
    for (let at = rows + column, end = at + count * stride; at < end; at += stride) {
      sum = f64x2.add(sum, f64x2.sqrt(v128.load(at)));
    }
    v128.store(out + column, f64x2.div(sum, f64x2.splat(<f64>count)));
  }
  const after = out + ((stride + 8) & ~15);
  logarithms(out, after, after);
  exponentials(out, width, 0, exponent);
}

/** For each channel, the sum of `count` rows, each times its weight. `out` needs a spare value. */
export function sumWeighted(rows: usize, count: usize, width: usize, weights: usize, out: usize): void {
  const stride = width * 8;
  for (let column: usize = 0; column < stride; column += 16) {
    let sum = f64x2.splat(0);
    for (let at = rows + column, weight = weights; weight < weights + count * 8; at += stride, weight += 8) {
      sum = f64x2.add(sum, f64x2.mul(v128.load(at), v128.load64_splat(weight)));
    }
    v128.store(out + column, sum);
  }
}
