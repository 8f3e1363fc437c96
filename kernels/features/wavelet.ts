import { addProduct, copyPair, length, put, scratch, width } from './window';

const TAPS: usize = 16;
/** The low-pass decomposition filter of the symlet with 8 vanishing moments, as PyWavelets has it. */
const SYM8 = memory.data<f64>([
  -0.0033824159510061256, -0.0005421323317911481, 0.03169508781149298, 0.007607487324917605, -0.1432942383508097,
  -0.061273359067658524, 0.4813596512583722, 0.7771857517005235, 0.3644418948353314, -0.05194583810770904,
  -0.027219029917056003, 0.049137179673607506, 0.003808752013890615, -0.01495225833704823, -0.0003029205147213668,
  0.0018899503327594609,
]);
/** Bytes kept free on each side of a signal, for its mirror images. */
const MARGIN: usize = (TAPS + 2) * 16;

/** Rows: the energy of the last approximation, then those of the details from the coarsest to the finest. */
export function waveletEnergies(levels: usize): void {
  for (let channel: usize = 0; channel < width; channel += 2) {
    let count = length;
    let signal = scratch + MARGIN;
    let next = signal + max(length, TAPS) * 16 + 2 * MARGIN;
    copyPair(channel, signal, 16);
    for (let level = levels; level > 0; level--) {
      mirror(signal, count);
      count = (count + TAPS - 1) >> 1;
      put(level, channel, split(signal, count, next));
      const free = signal;
      signal = next;
      next = free;
    }
    let energy = f64x2.splat(0);
    for (let at = signal, end = signal + count * 16; at < end; at += 16) {
      energy = addProduct(energy, v128.load(at), v128.load(at));
    }
    put(0, channel, energy);
  }
}

/** Extends both ends symmetrically. Working outwards on both at once also reflects a signal shorter than the filter. */
function mirror(signal: usize, count: usize): void {
  const end = signal + count * 16;
  for (let out: usize = 0; out < (TAPS - 1) * 16; out += 16) {
    v128.store(signal - 16 - out, v128.load(signal + out));
    v128.store(end + out, v128.load(end - 16 - out));
  }
}

/** Writes `count` approximation coefficients, and returns the energy of as many details. */
function split(signal: usize, count: usize, approximation: usize): v128 {
  let energy = f64x2.splat(0);
  let oldest = signal - (TAPS - 2) * 16;
  for (let to = approximation, end = to + count * 16; to < end; to += 16, oldest += 32) {
    // The high-pass filter is the low-pass one reversed, with every other sign changed.
    let lowEven = f64x2.splat(0);
    let lowOdd = f64x2.splat(0);
    let highEven = f64x2.splat(0);
    let highOdd = f64x2.splat(0);
    for (let tap: usize = 0; tap < TAPS / 2; tap += 2) {
      const a = v128.load64_splat(SYM8 + tap * 8);
      const b = v128.load64_splat(SYM8 + tap * 8, 8);
      const y = v128.load64_splat(SYM8 + 112 - tap * 8);
      const z = v128.load64_splat(SYM8 + 112 - tap * 8, 8);
      const x0 = v128.load(oldest + tap * 16);
      const x1 = v128.load(oldest + tap * 16, 16);
      const x14 = v128.load(oldest + 224 - tap * 16);
      const x15 = v128.load(oldest + 224 - tap * 16, 16);
      lowEven = addProduct(addProduct(lowEven, z, x0), b, x14);
      lowOdd = addProduct(addProduct(lowOdd, y, x1), a, x15);
      highEven = addProduct(addProduct(highEven, a, x0), y, x14);
      highOdd = addProduct(addProduct(highOdd, b, x1), z, x15);
    }
    const detail = f64x2.sub(highEven, highOdd);
    v128.store(to, f64x2.add(lowEven, lowOdd));
    energy = addProduct(energy, detail, detail);
  }
  return energy;
}
