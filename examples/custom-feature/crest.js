import { defineFeature } from 'myoflow';
import { z } from 'zod';

/** `compute` gets the samples of one channel in one window, and has to give a finite number for any of them. */
export const crest = defineFeature({
  type: 'crest',
  summary: 'The crest factor: the peak over the root mean square.',
  options: z.strictObject({
    decibels: z.boolean().default(false).describe('Gives the ratio in dB.'),
  }),
  compute(samples, _window, { decibels }) {
    const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
    const power = samples.reduce((sum, sample) => sum + sample ** 2, 0) / samples.length;
    const ratio = power > 0 ? peak / Math.sqrt(power) : 1;
    return decibels ? 20 * Math.log10(ratio) : ratio;
  },
});
