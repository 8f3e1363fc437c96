import { z } from 'zod';
import { sampleEntropy } from '../../math/features/sample-entropy.js';
import { defineBuiltIn } from './definition.js';

/** Sample entropy: how seldom stretches that match go on matching. */
export const sampen = defineBuiltIn({
  type: 'sampen',
  summary: 'Sample entropy: how seldom stretches that match go on matching.',
  options: z.strictObject({
    m: z.int().min(1).max(32).default(2).describe('The samples in a template.'),
    r: z
      .number()
      .positive()
      .default(0.2)
      .describe('How far matching samples may differ, in standard deviations of the window.'),
  }),
  minSamples: ({ m }) => m + 2,
  prepare: ({ m, r }) => ({ extract: (window) => sampleEntropy(window, m, r) }),
});
