import { type ChannelWindow, shared } from './channel-window.js';
import { moments } from './moments.js';
import { Table } from './table.js';
import { Transform } from './transform.js';

/** The size of the transform for a window: the next power of two. */
export function paddedLength(length: number): number {
  return 1 << (32 - Math.clz32(length - 1));
}

// Sizes are powers of two, so there are few.
const transforms = new Map<number, Transform>();

function transformFor(length: number): Transform {
  const size = paddedLength(length);
  const transform = transforms.get(size) ?? new Transform(size);
  transforms.set(size, transform);
  return transform;
}

const [PLAIN, TAPERED] = [0, 1];

// A transform holds one spectrum, so the two kinds take turns.
const spectrum = shared((window, kind) => (kind === PLAIN ? takePlain(window) : takeTapered(window)));

/** |X / n|² of the window padded with zeros. */
export function powerSpectrum(window: ChannelWindow): Transform {
  return spectrum(window, PLAIN);
}

/**
 * The power in each bin of the one-sided periodogram, in the signal's units squared: the mean is removed, and a periodic
 * Hann taper applied, before padding.
 */
export function taperedSpectrum(window: ChannelWindow): Float64Array {
  return spectrum(window, TAPERED).power;
}

function takePlain({ width, length, data }: ChannelWindow): Transform {
  return transformFor(length).take(data, width, length, 1 / (length * length));
}

const tapered = new Table();

function takeTapered(window: ChannelWindow): Transform {
  const { width, length, data } = window;
  const { mean } = moments(window);
  const taper = hann(length);
  const samples = tapered.fit(window, length).subarray(0, length * width);
  for (let i = 0, at = 0; i < length; i++) {
    for (let c = 0; c < width; c++, at++) samples[at] = (data[at] - mean[c]) * taper[i];
  }
  const transform = transformFor(length);
  const taperEnergy = (3 * length) / 8;
  const { power, size } = transform.take(samples, width, length, 2 / (taperEnergy * transform.size));
  // These two bins have no twin among the negative frequencies.
  for (let c = 0; c < width; c++) {
    power[c] /= 2;
    power[(size / 2) * width + c] /= 2;
  }
  return transform;
}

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

/** The frequency of each bin below half the rate, in Hz. */
export function binFrequencies(length: number, rate: number): number[] {
  const size = paddedLength(length);
  return Array.from({ length: size / 2 }, (_, bin) => (bin * rate) / size);
}
