import { z } from 'zod';
import { activity } from '../../math/features/sums.js';
import { defineBuiltIn } from './definition.js';

/** Slope sign changes: how often the signal turns or stands still. */
export const ssc = defineBuiltIn({
  type: 'ssc',
  summary: 'Slope sign changes: how often the signal turns or stands still.',
  options: z.strictObject({
    threshold: z
      .number()
      .min(0)
      .default(0)
      .describe("The least product of the rise and the fall that counts, in the signal's units squared."),
  }),
  minSamples: 3,
  prepare: ({ threshold }) => ({ extract: (window) => activity(window, threshold).turns }),
});
