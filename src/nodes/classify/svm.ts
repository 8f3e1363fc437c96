import { z } from 'zod';
import { fitSvm, svmScorer } from '../../math/classifiers/svm.js';
import { defineClassifier } from './definition.js';
import { allBelow, allOfLength, LENGTHS_DISAGREE, numbersSchema, rowsSchema } from './learned.js';

const GAMMA = 'expected a number above 0, or "scale"';

const machineSchema = z
  .strictObject({ support: numbersSchema, weights: numbersSchema, bias: z.number() })
  .refine(({ support, weights }) => support.length === weights.length, LENGTHS_DISAGREE);

/** A support vector machine: `svm()` or `svm({ kernel: 'linear' })`. Standardise the features first. */
export const svm = defineClassifier({
  type: 'svm',
  summary: 'A support vector machine for every two classes, with an RBF or a linear kernel.',
  options: z
    .strictObject({
      kernel: z.enum(['rbf', 'linear']).default('rbf').describe('Curved or flat boundaries.'),
      cost: z
        .number()
        .positive()
        .default(1)
        .describe('The penalty C on training errors. Less gives smoother boundaries.'),
      gamma: z
        .union([z.number().positive(GAMMA), z.literal('scale')], GAMMA)
        .default('scale')
        .describe('The RBF kernel is exp(-gamma * squared distance); scale is one over the summed feature variances.'),
    })
    .refine(({ kernel, gamma }) => kernel === 'rbf' || gamma === 'scale', {
      path: ['gamma'],
      error: 'only the rbf kernel has one',
    }),
  learned: z
    .strictObject({
      mean: numbersSchema,
      gamma: z.number().positive().nullable(),
      vectors: rowsSchema,
      machines: z.array(z.array(machineSchema)),
    })
    .refine(
      ({ mean, vectors, machines }) =>
        allOfLength(vectors, mean.length) && machines.every((row, k) => row.length === k + 1),
      LENGTHS_DISAGREE,
    )
    .refine(
      ({ vectors, machines }) => machines.flat().every(({ support }) => allBelow(support, vectors.length)),
      'a machine names a support vector that does not exist',
    ),
  fit: fitSvm,
  scorer: svmScorer,
  size: ({ mean, machines }) => ({ features: mean.length, classes: machines.length + 1 }),
});
