import { z } from 'zod';
import { binFrequencies, powerSpectrum } from '../../math/features/spectrum.js';
import { defineBuiltIn } from './definition.js';

/** Spectral moment: the sum of power times a power of the frequency. */
export const sm = defineBuiltIn({
  type: 'sm',
  summary: 'Spectral moment: the sum of power times a power of the frequency.',
  options: z.strictObject({
    order: z.int().min(0).max(16).default(2).describe('The exponent of the frequency.'),
  }),
  minSamples: 2,
  prepare({ order }, { length, rate }) {
    const weights = Float64Array.from(binFrequencies(length, rate), (hz) => hz ** order);
    return { extract: (window) => powerSpectrum(window).weightedSums(weights) };
  },
});
