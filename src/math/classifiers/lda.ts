import type { Examples, FitContext, Scorer } from '../examples.js';
import { classStatistics } from '../linear/classes.js';
import { writeScaled } from '../linear/columns.js';
import { RowTable } from '../linear/row-table.js';
import { toList } from '../linear/rows.js';
import { SymmetricWork, solveCholesky, type Triangle } from '../linear/symmetric.js';
import { scatterWithShrinkage } from './shrinkage.js';

/** Added to the unit diagonal of the correlation matrix, so that duplicated features share their weight. */
const RIDGE = 1e-9;

/** The score of class k is `weights[k] . (features - mean) + biases[k]`. */
export interface LdaModel {
  mean: number[];
  weights: number[][];
  biases: number[];
  /** The shrinkage that was used, for the reader of a model file. */
  shrinkage: number;
}

/** Linear discriminant analysis with class-frequency priors, and the covariance shrunk toward its diagonal. */
export function fitLda(examples: Examples, asked: number | 'auto', context: FitContext): LdaModel {
  const { rows, columns, y } = examples;
  const { overall, members, means, freedom, gain } = classStatistics(examples);
  if (asked === 0 && freedom < columns) {
    context.warn(`${rows} windows are too few for ${columns} features. Record more, or set shrinkage to auto.`);
  }
  const work = new SymmetricWork(columns);
  const scatterOf = (chosen: readonly number[]): Triangle =>
    work.scatter(chosen.length, (i, out) => writeScaled(examples, chosen[i], means[y[chosen[i]]], gain, out));
  const { scatter, shrinkage } =
    asked === 'auto'
      ? scatterWithShrinkage(examples.group, scatterOf)
      : { scatter: scatterOf(members.flat()), shrinkage: asked };

  const kept = (1 - shrinkage) / freedom;
  const correlation = scatter.map((row, i) => row.map((sum, j) => (i === j ? 1 : sum * kept)));
  const factor = work.cholesky(correlation, RIDGE);
  const model: LdaModel = { mean: toList(overall.mean), weights: [], biases: [], shrinkage };
  means.forEach((mean, k) => {
    const offset = mean.map((value, j) => (value - overall.mean[j]) * gain[j]);
    const weights = solveCholesky(factor, offset);
    const distance = weights.reduce((sum, weight, j) => sum + weight * offset[j], 0);
    model.weights.push(toList(weights.map((weight, j) => weight * gain[j])));
    model.biases.push(Math.log(members[k].length / rows) - distance / 2);
  });
  return model;
}

export function ldaScorer({ mean, weights, biases }: LdaModel): Scorer {
  const table = new RowTable(weights, { origin: mean, biases });
  return { score: (features, probabilities) => probabilities.set(table.softmax(features)) };
}
