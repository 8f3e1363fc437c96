import { z } from 'zod';
import { fitMlp, mlpScorer } from '../../math/neural/mlp.js';
import { mlpShapes } from '../../math/neural/mlp-network.js';
import type { SavedNetwork } from '../../math/neural/saved-network.js';
import { defineClassifier } from './definition.js';
import { consistentWith, epochsSchema, layersSchema, networkSchema, networkSize } from './network.js';

/** A multilayer perceptron: `mlp()`, or `mlp({ layers: [64, 32] })`. Standardise the features first. */
export const mlp = defineClassifier({
  type: 'mlp',
  summary: 'A multilayer perceptron with ReLU units, trained with Adam.',
  options: z.strictObject({
    layers: layersSchema.default([100]).describe('The units in each hidden layer.'),
    epochs: epochsSchema.default(200).describe('The most passes over the training data; fewer once the loss settles.'),
  }),
  learned: networkSchema.check(consistentWith(mlpShapes)) as z.ZodType<SavedNetwork>,
  fit: fitMlp,
  scorer: mlpScorer,
  size: networkSize,
});
