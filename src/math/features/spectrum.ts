import FFT from 'fft.js';
import { type ChannelWindow, shared } from './channel-window.js';
import { moments } from './moments.js';
import { Table } from './table.js';

/** The size of the transform for a window: the next power of two. */
export function paddedLength(length: number): number {
  return 1 << (32 - Math.clz32(length - 1));
}

/** A Fourier transform of one size, with its buffers. */
class Transform {
  readonly input: number[];
  private readonly output: number[];
  private readonly fft: FFT;

  constructor(size: number) {
    this.fft = new FFT(size);
    // fft.js is faster on plain arrays than on typed ones, if they hold fractions from the start.
    this.input = new Array(size).fill(0.5);
    this.output = new Array(2 * size).fill(0.5);
  }

  /** Writes `scale` |X|² of the input to one channel of a table, from 0 Hz to half the rate inclusive. */
  power(scale: number, table: Float64Array, c: number, width: number): void {
    const { input, output } = this;
    this.fft.realTransform(output, input);
    for (let at = 0, to = c; at <= input.length; at += 2, to += width) {
      table[to] = (output[at] * output[at] + output[at + 1] * output[at + 1]) * scale;
    }
  }
}

// Sizes are powers of two, so there are few.
const transforms = new Map<number, Transform>();

function transformFor(length: number): Transform {
  const size = paddedLength(length);
  const transform = transforms.get(size) ?? new Transform(size);
  transforms.set(size, transform);
  transform.input.fill(0, length);
  return transform;
}

const plain = new Table();
const tapered = new Table();

/** |X / n|² of the window padded with zeros: a row for each bin. */
export const powerSpectrum = shared((window) => {
  const { width, length, data } = window;
  const transform = transformFor(length);
  const { input } = transform;
  const table = plain.fit(window, input.length / 2 + 1);
  for (let c = 0; c < width; c++) {
    for (let i = 0; i < length; i++) input[i] = data[i * width + c];
    transform.power(1 / (length * length), table, c, width);
  }
  return table;
});

/**
 * The power in each bin of the one-sided periodogram, in the signal's units squared: the mean is removed, and a periodic
 * Hann taper applied, before padding.
 */
export const taperedSpectrum = shared((window) => {
  const { width, length, data } = window;
  const { mean } = moments(window);
  const transform = transformFor(length);
  const { input } = transform;
  const taper = hann(length);
  const taperEnergy = (3 * length) / 8;
  const last = input.length / 2;
  const table = tapered.fit(window, last + 1);
  for (let c = 0; c < width; c++) {
    for (let i = 0; i < length; i++) input[i] = (data[i * width + c] - mean[c]) * taper[i];
    transform.power(2 / (taperEnergy * input.length), table, c, width);
    // These two bins have no twin among the negative frequencies.
    table[c] /= 2;
    table[last * width + c] /= 2;
  }
  return table;
});

let lastTaper = new Float64Array(0);

function hann(length: number): Float64Array {
  if (lastTaper.length !== length) {
    lastTaper = Float64Array.from({ length }, (_, i) => Math.sin((Math.PI * i) / length) ** 2);
  }
  return lastTaper;
}

/** The sum of the rows `from` up to `to` of a spectrum, for one channel. */
export function sumOfBins(
  spectrum: Float64Array,
  { width }: ChannelWindow,
  c: number,
  from: number,
  to: number,
): number {
  let sum = 0;
  for (let bin = from; bin < to; bin++) sum += spectrum[bin * width + c];
  return sum;
}

/** The sum of the first rows of a spectrum, each times its weight, for one channel. */
export function weightedSum(
  spectrum: Float64Array,
  { width }: ChannelWindow,
  c: number,
  weights: readonly number[],
): number {
  let sum = 0;
  for (let bin = 0; bin < weights.length; bin++) sum += spectrum[bin * width + c] * weights[bin];
  return sum;
}

/** The frequency of each bin below half the rate, in Hz. */
export function binFrequencies(length: number, rate: number): number[] {
  const size = paddedLength(length);
  return Array.from({ length: size / 2 }, (_, bin) => (bin * rate) / size);
}
