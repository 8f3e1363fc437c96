import { binFrequencies, powerSpectrum, sumOfBins } from '../../math/features/spectrum.js';
import { perChannel } from '../../math/features/table.js';
import { defineBuiltIn } from './definition.js';

/** Integer samples can split the power exactly in two, and rounding must not decide such a tie. */
const JUST_OVER_HALF = 0.5 + 1e-13;

/** Median frequency, in Hz. */
export const mdf = defineBuiltIn({
  type: 'mdf',
  summary: 'Median frequency, in Hz.',
  minSamples: 2,
  prepare(_, { length, rate }) {
    const hz = binFrequencies(length, rate);
    return {
      extract(window) {
        const { power } = powerSpectrum(window);
        return perChannel(window, (c) => {
          const half = sumOfBins(power, window, c, 0, hz.length) * JUST_OVER_HALF;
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
