import type { Examples, FitContext, Scorer } from '../examples.js';
import { classStatistics } from '../linear/classes.js';
import { writeScaled } from '../linear/columns.js';
import { softmaxWith } from '../linear/row-table.js';
import { toList } from '../linear/rows.js';
import { SymmetricWork, solveLower } from '../linear/symmetric.js';

/** Added to each variance, in units of the feature's pooled variance, for duplicated and flat features. */
const RIDGE = 1e-9;

export interface QdaModel {
  /** What each feature is multiplied by. The factors are in these units. */
  gain: number[];
  means: number[][];
  /** For each class, the rows of the Cholesky factor of its covariance, up to the diagonal. */
  factors: number[][][];
  biases: number[];
}

/** Quadratic discriminant analysis: a Gaussian with its own covariance for each class. */
export function fitQda(examples: Examples, context: FitContext): QdaModel {
  const { rows, columns } = examples;
  const { members, means, gain } = classStatistics(examples);
  const small = members.filter((own) => own.length <= columns).length;
  if (small > 0) {
    context.warn(
      `${small} of ${members.length} classes have too few windows for ${columns} features. ` +
        'Record more, reduce the features, or use lda.',
    );
  }
  const work = new SymmetricWork(columns);
  const model: QdaModel = { gain: toList(gain), means: means.map(toList), factors: [], biases: [] };
  members.forEach((own, k) => {
    const scatter = work.scatter(own.length, (i, out) => writeScaled(examples, own[i], means[k], gain, out));
    // The windows that a class lacks for a full covariance are made up from the pooled variances, which are 1 here.
    const freedom = Math.max(own.length - 1, columns);
    const lacking = freedom - (own.length - 1);
    const covariance = scatter.map((row) => row.map((sum) => sum / freedom));
    for (let j = 0; j < columns; j++) covariance[j][j] += gain[j] > 0 ? lacking / freedom : 1;
    const factor = work.cholesky(covariance, RIDGE);
    model.factors.push(factor.map(toList));
    model.biases.push(factor.reduce((bias, row, i) => bias - Math.log(row[i]), Math.log(own.length / rows)));
    context.progress((k + 1) / members.length);
  });
  return model;
}

export function qdaScorer(model: QdaModel): Scorer {
  const gain = Float64Array.from(model.gain);
  const means = model.means.map((mean) => Float64Array.from(mean));
  const factors = model.factors.map((factor) => factor.map((row) => Float64Array.from(row)));
  const softmax = softmaxWith(model.biases);
  const offset = new Float64Array(gain.length);
  return {
    score(features, probabilities) {
      for (let k = 0; k < means.length; k++) {
        const mean = means[k];
        for (let j = 0; j < gain.length; j++) offset[j] = (features[j] - mean[j]) * gain[j];
        solveLower(factors[k], offset);
        let distance = 0;
        for (let j = 0; j < gain.length; j++) distance += offset[j] * offset[j];
        probabilities[k] = -distance / 2;
      }
      probabilities.set(softmax(probabilities));
    },
  };
}
