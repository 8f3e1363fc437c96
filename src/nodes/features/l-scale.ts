import { results, sortedPasses } from '../../math/features/passes.js';
import { defineBuiltIn } from './definition.js';

/** L-scale: half the mean distance between two samples. */
export const lScale = defineBuiltIn({
  type: 'lScale',
  summary: 'L-scale: half the mean distance between two samples.',
  minSamples: 2,
  prepare: () => ({
    extract(window) {
      sortedPasses(window).lMoment();
      return results(window);
    },
  }),
});
