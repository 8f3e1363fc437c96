import { z } from 'zod';
import { fitKnn, knnScorer } from '../../math/classifiers/knn.js';
import { defineClassifier } from './definition.js';
import { allBelow, allOfLength, LENGTHS_DISAGREE, numbersSchema, rowsSchema } from './learned.js';

/** Nearest neighbours: `knn({ neighbors: 5 })`. Standardise the features first. */
export const knn = defineClassifier({
  type: 'knn',
  summary: 'A vote among the nearest training windows, by Euclidean distance.',
  options: z.strictObject({
    neighbors: z.int().min(1).default(5).describe('How many of the nearest training windows vote.'),
  }),
  learned: z
    .strictObject({ vectors: rowsSchema, labels: numbersSchema })
    .refine(
      ({ vectors, labels }) => vectors.length === labels.length && allOfLength(vectors, vectors[0]?.length),
      LENGTHS_DISAGREE,
    )
    .refine(({ labels }) => allBelow(labels, new Set(labels).size), 'its classes are not numbered from 0 on'),
  fit: (examples, { neighbors }, context) => fitKnn(examples, neighbors, context),
  scorer: (model, { neighbors }) => knnScorer(model, neighbors),
  size: ({ vectors, labels }) => ({ features: vectors[0].length, classes: new Set(labels).size }),
});
