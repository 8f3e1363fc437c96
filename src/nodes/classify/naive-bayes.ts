import { z } from 'zod';
import { fitNaiveBayes, naiveBayesScorer } from '../../math/classifiers/naive-bayes.js';
import { defineClassifier } from './definition.js';
import { allOfLength, LENGTHS_DISAGREE, numbersSchema, rowsSchema } from './learned.js';

/** Gaussian naive Bayes: `naiveBayes()`. */
export const naiveBayes = defineClassifier({
  type: 'naiveBayes',
  summary: 'Gaussian naive Bayes, which takes the features to be independent within each class.',
  learned: z
    .strictObject({ means: rowsSchema, gains: rowsSchema, biases: numbersSchema })
    .refine(
      ({ means, gains, biases }) =>
        allOfLength([means, gains], biases.length) && allOfLength([...means, ...gains], means[0]?.length),
      LENGTHS_DISAGREE,
    ),
  fit: fitNaiveBayes,
  scorer: naiveBayesScorer,
  size: ({ means }) => ({ features: means[0].length, classes: means.length }),
});
