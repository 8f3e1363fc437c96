import { z } from 'zod';
import { fitQda, qdaScorer } from '../../math/classifiers/qda.js';
import { defineClassifier } from './definition.js';
import { allOfLength, LENGTHS_DISAGREE, numbersSchema, rowsSchema } from './learned.js';

const factorSchema = rowsSchema.refine(
  (rows) => rows.every((row, i) => row.length === i + 1 && row[i] > 0),
  'expected a triangle with a positive diagonal',
);

/** Quadratic discriminant analysis: `qda()`. */
export const qda = defineClassifier({
  type: 'qda',
  summary: 'Quadratic discriminant analysis: a Gaussian with its own covariance for each class.',
  learned: z
    .strictObject({ gain: numbersSchema, means: rowsSchema, factors: z.array(factorSchema), biases: numbersSchema })
    .refine(
      ({ gain, means, factors, biases }) =>
        allOfLength([means, factors], biases.length) && allOfLength([...means, ...factors], gain.length),
      LENGTHS_DISAGREE,
    ),
  fit: (examples, _, context) => fitQda(examples, context),
  scorer: qdaScorer,
  size: ({ gain, biases }) => ({ features: gain.length, classes: biases.length }),
});
