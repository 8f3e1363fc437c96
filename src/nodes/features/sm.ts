import { z } from 'zod';
import { binFrequencies, powerSpectrum, weightedSum } from '../../math/features/spectrum.js';
import { perChannel } from '../../math/features/table.js';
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
    const weights = binFrequencies(length, rate).map((hz) => hz ** order);
    return {
      extract(window) {
        const power = powerSpectrum(window);
        return perChannel(window, (c) => weightedSum(power, window, c, weights));
      },
    };
  },
});
