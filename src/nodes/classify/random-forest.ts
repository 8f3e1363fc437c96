import { z } from 'zod';
import { fitForest, forestScorer, isSoundTree } from '../../math/classifiers/forest.js';
import { defineClassifier } from './definition.js';
import { numbersSchema } from './learned.js';

const treeSchema = z.strictObject({
  feature: numbersSchema,
  threshold: numbersSchema,
  next: numbersSchema,
  mixtures: z.array(numbersSchema),
});

/** A random forest: `randomForest({ trees: 100 })`. The scale of the features does not matter to it. */
export const randomForest = defineClassifier({
  type: 'randomForest',
  summary: 'A random forest of decision trees, each grown on a bootstrap sample.',
  options: z.strictObject({
    trees: z.int().min(1).max(10_000).default(100).describe('How many trees to grow.'),
    maxDepth: z.int().min(1).optional().describe('The most splits on the way to a leaf. By default there is no limit.'),
  }),
  learned: z
    .strictObject({ features: z.int().min(1), classes: z.int().min(2), trees: z.array(treeSchema).min(1) })
    .refine(
      ({ features, classes, trees }) => trees.every((tree) => isSoundTree(tree, features, classes)),
      'a tree has a loop, or names a node, feature or class that does not exist',
    ),
  fit: fitForest,
  scorer: forestScorer,
  size: ({ features, classes }) => ({ features, classes }),
});
