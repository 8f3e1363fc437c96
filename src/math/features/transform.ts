import FFT from 'fft.js';
import { binary } from '../kernels/generated/spectrum.js';
import { Kernel } from '../kernels/kernel.js';

interface Functions {
  gather(first: number, width: number, length: number, size: number, out: number): void;
  power(
    a: number,
    b: number,
    half: number,
    turns: number,
    scale: number,
    width: number,
    aTo: number,
    bTo: number,
  ): void;
  sumRoots(rows: number, count: number, width: number, out: number): void;
  sumWeighted(rows: number, count: number, width: number, weights: number, out: number): void;
}

const NOTHING: Float64Array = new Float64Array(0);

/**
 * Takes power spectra of one size, and holds the last of them. fft.js transforms each channel as a complex signal of half
 * the length, which is faster than its real transform, in the memory where kernels/spectrum.ts does the rest.
 */
export class Transform {
  private readonly kernel = new Kernel<Functions>(binary);
  /** Absent for two samples: one complex number is its own transform. */
  private readonly fft?: FFT;
  private readonly at: Readonly<Record<'turns' | 'weights' | 'input' | 'first' | 'second' | 'power', number>>;
  private views = { input: NOTHING, first: NOTHING, second: NOTHING, power: NOTHING, sums: NOTHING };
  private width = 0;
  private sumsAt = 0;

  constructor(readonly size: number) {
    if (size > 2) this.fft = new FFT(size / 2);
    const { base } = this.kernel;
    const [turns, weights, input, first, second, power] = [0, 1, 2, 3, 4, 5].map((arrays) => base + arrays * size * 8);
    this.at = { turns, weights, input, first, second, power };
    this.kernel.reserve(size * 8);
    for (let k = 0; k <= size / 4; k++) {
      const angle = (2 * Math.PI * k) / size;
      this.kernel.f64.set([Math.cos(angle), Math.sin(angle)], turns / 8 + 2 * k);
    }
  }

  /** A row for each bin, from 0 Hz to half the rate inclusive. */
  get power(): Float64Array {
    return this.views.power;
  }

  /** Takes `scale` |X|² of each channel of interleaved samples, padded with zeros. */
  take(samples: Float64Array, width: number, length: number, scale: number): this {
    if (width !== this.width) this.layOut(width);
    const { at, kernel, size, views } = this;
    const samplesAt = this.sumsAt + (width + 1) * 8;
    kernel.f64.set(samples, samplesAt / 8);
    for (let c = 0; c < width; c += 2) {
      // An odd channel out is paired with itself.
      const other = Math.min(c + 1, width - 1);
      this.transform(samplesAt + c * 8, length, views.first);
      this.transform(samplesAt + other * 8, length, views.second);
      kernel.run.power(at.first, at.second, size / 2, at.turns, scale, width, at.power + c * 8, at.power + other * 8);
    }
    return this;
  }

  /** For each channel, the sum of the magnitudes in the bins `from` up to `to`. The next sums overwrite these. */
  magnitudeSums(from: number, to: number): Float64Array {
    this.kernel.run.sumRoots(this.at.power + from * this.width * 8, to - from, this.width, this.sumsAt);
    return this.views.sums;
  }

  /** The same for the power in the first bins, each times its weight. */
  weightedSums(weights: Float64Array): Float64Array {
    const { at, kernel } = this;
    kernel.f64.set(weights, at.weights / 8);
    kernel.run.sumWeighted(at.power, weights.length, this.width, at.weights, this.sumsAt);
    return this.views.sums;
  }

  private transform(channelAt: number, length: number, output: Float64Array): void {
    this.kernel.run.gather(channelAt, this.width, length, this.size, this.at.input);
    if (this.fft) this.fft.transform(output, this.views.input);
    else output.set(this.views.input);
  }

  private layOut(width: number): void {
    const { at, kernel, size } = this;
    const powers = (size / 2 + 1) * width;
    this.width = width;
    this.sumsAt = at.power + powers * 8;
    kernel.reserve(this.sumsAt + (width + 1 + size * width) * 8 - kernel.base);
    const view = (first: number, count: number): Float64Array => kernel.f64.subarray(first / 8, first / 8 + count);
    const [input, first, second] = [at.input, at.first, at.second].map((address) => view(address, size));
    this.views = { input, first, second, power: view(at.power, powers), sums: view(this.sumsAt, width) };
  }
}
