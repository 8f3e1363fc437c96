import { z } from 'zod';
import { results, sortedPasses } from '../../math/features/passes.js';
import { defineBuiltIn } from './definition.js';

/** How many different values there are. */
export const cardinality = defineBuiltIn({
  type: 'cardinality',
  summary: 'How many different values there are.',
  options: z.strictObject({
    resolution: z
      .number()
      .min(0)
      .default(0)
      .describe('Values are first rounded to multiples of this; 0 leaves them as they are.'),
  }),
  prepare: ({ resolution }) => ({
    extract(window) {
      sortedPasses(window).distinct(resolution);
      return results(window);
    },
  }),
});
