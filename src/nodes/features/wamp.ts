import { z } from 'zod';
import { passes, results } from '../../math/features/passes.js';
import { defineBuiltIn } from './definition.js';

/** Willison amplitude: how many steps exceed a threshold. */
export const wamp = defineBuiltIn({
  type: 'wamp',
  summary: 'Willison amplitude: how many steps exceed a threshold.',
  options: z.strictObject({
    threshold: z.number().min(0).default(0.05).describe("The step to exceed, in the signal's units."),
  }),
  minSamples: 2,
  prepare: ({ threshold }) => ({
    extract(window) {
      passes(window).largeSteps(threshold);
      return results(window);
    },
  }),
});
