import type { Examples, Scorer } from '../examples.js';
import { classStatistics } from '../linear/classes.js';
import { softmaxWith } from '../linear/row-table.js';
import { toList } from '../linear/rows.js';

/** The share of a feature's overall variance that is added to its variance in each class. */
const SMOOTHING = 1e-9;

export interface NaiveBayesModel {
  means: number[][];
  /** For each class, one over the deviation of each feature; 0 for a flat feature. */
  gains: number[][];
  biases: number[];
}

/** Gaussian naive Bayes. A class with one window takes the pooled variances. */
export function fitNaiveBayes(examples: Examples): NaiveBayesModel {
  const { overall, members, means, squares, gain: pooledGain } = classStatistics(examples);
  const gains = members.map(({ length }, k) =>
    length === 1
      ? pooledGain
      : overall.deviation.map((deviation, j) =>
          deviation > 0 ? 1 / Math.sqrt(squares[k][j] / length + SMOOTHING * deviation * deviation) : 0,
        ),
  );
  const biases = gains.map((own, k) =>
    own.reduce((bias, gain) => (gain > 0 ? bias + Math.log(gain) : bias), Math.log(members[k].length / examples.rows)),
  );
  return { means: means.map(toList), gains: gains.map(toList), biases: toList(biases) };
}

export function naiveBayesScorer(model: NaiveBayesModel): Scorer {
  const means = Float64Array.from(model.means.flat());
  const gains = Float64Array.from(model.gains.flat());
  const softmax = softmaxWith(model.biases);
  return {
    score(features, probabilities) {
      for (let k = 0, at = 0; k < probabilities.length; k++) {
        let distance = 0;
        for (let j = 0; j < features.length; j++, at++) {
          const offset = (features[j] - means[at]) * gains[at];
          distance += offset * offset;
        }
        probabilities[k] = -distance / 2;
      }
      probabilities.set(softmax(probabilities));
    },
  };
}
