import { energies } from '../../math/features/sums.js';
import { perChannel } from '../../math/features/table.js';
import { defineBuiltIn } from './definition.js';

/** Difference absolute standard deviation value: the root mean square of the steps. */
export const dasdv = defineBuiltIn({
  type: 'dasdv',
  summary: 'Difference absolute standard deviation value: the root mean square of the steps.',
  minSamples: 2,
  prepare: () => ({
    extract(window) {
      const { stepSquares } = energies(window);
      return perChannel(window, (c) => Math.sqrt(stepSquares[c] / (window.length - 1)));
    },
  }),
});
