import { passes, results } from '../../math/features/passes.js';
import { perChannel } from '../../math/features/table.js';
import { defineBuiltIn } from './definition.js';

/** Mean square root: the modulus of the mean of the complex square roots. */
export const msr = defineBuiltIn({
  type: 'msr',
  summary: 'Mean square root: the modulus of the mean of the complex square roots.',
  prepare: () => ({
    extract(window) {
      passes(window).roots();
      const sums = results(window);
      return perChannel(window, (c) => sums[c] / window.length);
    },
  }),
});
