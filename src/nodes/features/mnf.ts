import { ratio } from '../../math/features/ratio.js';
import { binFrequencies, powerSpectrum, sumOfBins, weightedSum } from '../../math/features/spectrum.js';
import { perChannel } from '../../math/features/table.js';
import { defineBuiltIn } from './definition.js';

/** Mean frequency, in Hz. */
export const mnf = defineBuiltIn({
  type: 'mnf',
  summary: 'Mean frequency, in Hz.',
  minSamples: 2,
  prepare(_, { length, rate }) {
    const hz = binFrequencies(length, rate);
    return {
      extract(window) {
        const power = powerSpectrum(window);
        return perChannel(window, (c) =>
          ratio(weightedSum(power, window, c, hz), sumOfBins(power, window, c, 0, hz.length)),
        );
      },
    };
  },
});
