import { z } from 'zod';
import { autoregression } from '../../math/features/autoregression.js';
import { MAX_ROWS } from '../../math/features/passes.js';
import { defineBuiltIn } from './definition.js';

/** Autoregressive coefficients, by Burg's method. */
export const ar = defineBuiltIn({
  type: 'ar',
  summary: "Autoregressive coefficients, by Burg's method.",
  options: z.strictObject({
    order: z.int().min(1).max(MAX_ROWS).default(4).describe('How many coefficients.'),
  }),
  minSamples: ({ order }) => order + 1,
  prepare: ({ order }) => ({ size: order, extract: (window) => autoregression(window, order) }),
});
