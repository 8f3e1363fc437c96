import { identity } from 'rxjs';
import { z } from 'zod';
import { defineNode } from '../definition.js';
import { scale } from '../signal/scale.js';

const options = z.strictObject({
  factor: z.number().gt(1).default(1.4).describe('One copy is multiplied by this, and one divided by it.'),
});

export type AugmentGainOptions = z.input<typeof options>;

export const augmentGainNode = defineNode({
  type: 'augmentGain',
  summary: 'Training only: adds a weaker and a stronger copy of the data.',
  input: 'samples',
  output: 'samples',
  options,
  augment: ({ factor }) => [scale({ gain: 1 / factor }), scale({ gain: factor })],
  operator: (_options) => identity,
});
