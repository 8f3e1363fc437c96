import { z } from 'zod';
import { activity } from '../../math/features/sums.js';
import { defineBuiltIn } from './definition.js';

/** Zero crossings: how often successive samples have opposite signs. */
export const zc = defineBuiltIn({
  type: 'zc',
  summary: 'Zero crossings: how often successive samples have opposite signs.',
  options: z.strictObject({
    threshold: z.number().min(0).default(0).describe("The least step that counts, in the signal's units."),
  }),
  minSamples: 2,
  prepare: ({ threshold }) => ({ extract: (window) => activity(window, threshold).crossings }),
});
