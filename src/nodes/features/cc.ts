import { z } from 'zod';
import { cepstrum } from '../../math/features/autoregression.js';
import { MAX_ROWS } from '../../math/features/passes.js';
import { defineBuiltIn } from './definition.js';

/** Cepstral coefficients of the autoregressive model. */
export const cc = defineBuiltIn({
  type: 'cc',
  summary: 'Cepstral coefficients of the autoregressive model.',
  options: z.strictObject({
    order: z.int().min(1).max(MAX_ROWS).default(4).describe('The order of the model, and how many coefficients.'),
  }),
  minSamples: ({ order }) => order + 1,
  prepare: ({ order }) => ({ size: order, extract: (window) => cepstrum(window, order) }),
});
