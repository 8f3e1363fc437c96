import { binFrequencies, powerSpectrum, sumOfBins } from '../../math/features/spectrum.js';
import { perChannel } from '../../math/features/table.js';
import { defineBuiltIn } from './definition.js';

/** Median frequency, in Hz. */
export const mdf = defineBuiltIn({
  type: 'mdf',
  summary: 'Median frequency, in Hz.',
  minSamples: 2,
  prepare(_, { length, rate }) {
    const hz = binFrequencies(length, rate);
    return {
      extract(window) {
        const power = powerSpectrum(window);
        return perChannel(window, (c) => {
          const half = sumOfBins(power, window, c, 0, hz.length) / 2;
          let sum = 0;
          for (let bin = 0; bin < hz.length; bin++) {
            sum += power[bin * window.width + c];
            if (sum > half) return hz[bin];
          }
          return 0;
        });
      },
    };
  },
});
