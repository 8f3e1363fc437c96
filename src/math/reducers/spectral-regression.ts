import type { Examples } from '../examples.js';
import { classStatistics } from '../linear/classes.js';
import { writeScaled } from '../linear/columns.js';
import { toList } from '../linear/rows.js';
import { SymmetricWork, solveCholesky } from '../linear/symmetric.js';

/**
 * Spectral regression (Cai, He and Han): one axis fewer than there are classes, each the ridge regression of a class
 * contrast on the standardised features. `ridge` is added to the diagonal of their correlation matrix.
 */
export function spectralAxes(examples: Examples, ridge: number): { mean: number[]; axes: number[][] } {
  const { rows, columns, classes } = examples;
  const { overall, members, means } = classStatistics(examples);
  const { mean, gain } = overall;
  const work = new SymmetricWork(columns);
  const scatter = work.scatter(rows, (i, out) => writeScaled(examples, i, mean, gain, out));
  const factor = work.cholesky(
    scatter.map((row) => row.map((sum) => sum / rows)),
    ridge,
  );

  // Orthogonalising the indicator of class k against the ones and the earlier indicators leaves the contrast of class
  // k with all later classes. Its covariance with a feature, at unit variance, follows from their means alone.
  const axes: number[][] = [];
  const laterMean = means[classes - 1].slice();
  let later = members[classes - 1].length;
  for (let k = classes - 2; k >= 0; k--) {
    const own = members[k].length;
    const size = Math.sqrt((own * later) / (own + later) / rows);
    const covariance = means[k].map((value, j) => size * (value - laterMean[j]) * gain[j]);
    axes.unshift(toList(solveCholesky(factor, covariance).map((weight, j) => weight * gain[j])));
    later += own;
    for (let j = 0; j < columns; j++) laterMean[j] += ((means[k][j] - laterMean[j]) * own) / later;
  }
  return { mean: toList(mean), axes };
}
