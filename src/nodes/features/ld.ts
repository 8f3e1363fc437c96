import { z } from 'zod';
import { passes, results } from '../../math/features/passes.js';
import { perChannel } from '../../math/features/table.js';
import { defineBuiltIn } from './definition.js';

/** Keeps the logarithm of a sample of 0 finite. */
const LEAST_OFFSET = 1e-300;

/** Log detector: the geometric mean of the sizes of the samples, plus an offset. */
export const ld = defineBuiltIn({
  type: 'ld',
  summary: 'Log detector: the geometric mean of the sizes of the samples, plus an offset.',
  options: z.strictObject({
    offset: z.number().min(0).default(1).describe('Added to each size, so that a sample of 0 does no harm.'),
  }),
  prepare: ({ offset }) => ({
    extract(window) {
      passes(window).logSum(Math.max(offset, LEAST_OFFSET));
      const sums = results(window);
      return perChannel(window, (c) => Math.exp(sums[c] / window.length));
    },
  }),
});
