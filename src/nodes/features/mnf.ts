import { ratio } from '../../math/features/ratio.js';
import { binFrequencies, powerSpectrum, sumOfBins } from '../../math/features/spectrum.js';
import { perChannel } from '../../math/features/table.js';
import { defineBuiltIn } from './definition.js';

/** Mean frequency, in Hz. */
export const mnf = defineBuiltIn({
  type: 'mnf',
  summary: 'Mean frequency, in Hz.',
  minSamples: 2,
  prepare(_, { length, rate }) {
    const hz = Float64Array.from(binFrequencies(length, rate));
    return {
      extract(window) {
        const spectrum = powerSpectrum(window);
        const weighted = spectrum.weightedSums(hz);
        return perChannel(window, (c) => ratio(weighted[c], sumOfBins(spectrum.power, window, c, 0, hz.length)));
      },
    };
  },
});
