import FFT from 'fft.js';
import { binary } from '../kernels/generated/spectrum.js';
import { Kernel } from '../kernels/kernel.js';

interface Functions {
  gather(first: number, width: number, length: number, size: number, a: number, b: number): void;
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
  meanRoots(rows: number, count: number, width: number, exponent: number, out: number): void;
  sumWeighted(rows: number, count: number, width: number, weights: number, out: number): void;
}

/** Where arrays of the transform's size lie: the signals of two channels and their transforms, among others. */
type Places = Readonly<Record<'turns' | 'weights' | 'a' | 'b' | 'aOut' | 'bOut' | 'power', number>>;

const NOTHING: Float64Array = new Float64Array(0);

/**
 * Takes power spectra of one size, and holds the last of them. fft.js transforms each channel as a complex signal of half
 * the length, which is faster than its real transform, in the memory where kernels/spectrum.ts does the rest.
 */
export class Transform {
  /** A row for each bin, from 0 Hz to half the rate inclusive. */
  power = NOTHING;
  private readonly kernel = new Kernel<Functions>(binary);
  /** Absent for two samples: one complex number is its own transform. */
  private readonly fft?: FFT;
  private readonly at: Places;
  private views = { a: NOTHING, b: NOTHING, aOut: NOTHING, bOut: NOTHING, results: NOTHING };
  private width = 0;
  private resultsAt = 0;

  constructor(readonly size: number) {
    if (size > 2) this.fft = new FFT(size / 2);
    const { base } = this.kernel;
    const [turns, weights, a, b, aOut, bOut, power] = Array.from(
      { length: 7 },
      (_, arrays) => base + arrays * size * 8,
    );
    this.at = { turns, weights, a, b, aOut, bOut, power };
    this.kernel.reserve(size * 8);
    for (let k = 0; k <= size / 4; k++) {
      const angle = (2 * Math.PI * k) / size;
      this.kernel.f64.set([Math.cos(angle), Math.sin(angle)], turns / 8 + 2 * k);
    }
  }

  /** Takes `scale` |X|² of each channel of interleaved samples, padded with zeros. */
  take(samples: Float64Array, width: number, length: number, scale: number): this {
    if (width !== this.width) this.layOut(width);
    // The samples are done with before there are any results.
    const { at, kernel, size, views, resultsAt: samplesAt } = this;
    kernel.f64.set(samples, samplesAt / 8);
    for (let c = 0; c < width; c += 2) {
      kernel.run.gather(samplesAt + c * 8, width, length, size, at.a, at.b);
      this.transform(views.a, views.aOut);
      // An odd channel out is paired with itself.
      const paired = c + 1 < width;
      if (paired) this.transform(views.b, views.bOut);
      const to = at.power + c * 8;
      kernel.run.power(at.aOut, paired ? at.bOut : at.aOut, size / 2, at.turns, scale, width, to, paired ? to + 8 : to);
    }
    return this;
  }

  /** For each channel, the mean magnitude in the bins `from` up to `to`, to a power of at most 1. Read it at once. */
  meanMagnitudes(from: number, to: number, exponent: number): Float64Array {
    const { at, kernel, width } = this;
    kernel.run.meanRoots(at.power + from * width * 8, to - from, width, exponent, this.resultsAt);
    return this.views.results;
  }

  /** For each channel, the sum of the power in the first bins, each times its weight. Read it at once. */
  weightedSums(weights: Float64Array): Float64Array {
    const { at, kernel } = this;
    kernel.f64.set(weights, at.weights / 8);
    kernel.run.sumWeighted(at.power, weights.length, this.width, at.weights, this.resultsAt);
    return this.views.results;
  }

  private transform(input: Float64Array, output: Float64Array): void {
    if (this.fft) this.fft.transform(output, input);
    else output.set(input);
  }

  private layOut(width: number): void {
    const { at, kernel, size } = this;
    const powers = (size / 2 + 1) * width;
    this.width = width;
    this.resultsAt = at.power + powers * 8;
    kernel.reserve(this.resultsAt + (Math.max(size, 3) * width + 3) * 8 - kernel.base);
    const view = (first: number, count: number): Float64Array => kernel.f64.subarray(first / 8, first / 8 + count);
    const [a, b, aOut, bOut] = [at.a, at.b, at.aOut, at.bOut].map((address) => view(address, size));
    this.views = { a, b, aOut, bOut, results: view(this.resultsAt, width) };
    this.power = view(at.power, powers);
  }
}
