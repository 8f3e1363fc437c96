import type { Examples, FitContext, Scorer } from '../examples.js';
import { columnStatistics } from '../linear/columns.js';
import { RowTable } from '../linear/row-table.js';
import { rowOf, toList } from '../linear/rows.js';
import { warnOfUnequalScales } from './comparable-scales.js';

export interface KnnModel {
  /** Every training vector. */
  vectors: number[][];
  /** The class of each. */
  labels: number[];
}

export function fitKnn(examples: Examples, neighbors: number, context: FitContext): KnnModel {
  const { rows, y } = examples;
  warnOfUnequalScales(columnStatistics(examples), context);
  if (rows < neighbors) context.warn(`${neighbors} neighbors were asked of ${rows} windows; all of them vote`);
  return { vectors: Array.from(y, (_, row) => toList(rowOf(examples, row))), labels: toList(y) };
}

/** The probability of a class is its share of the nearest vectors. Of two equally near, the earlier counts. */
export function knnScorer({ vectors, labels }: KnnModel, neighbors: number): Scorer {
  const table = new RowTable(vectors);
  const count = Math.min(neighbors, vectors.length);
  const nearest = new Float64Array(count);
  const votes = new Int32Array(count);
  return {
    score(features, probabilities) {
      const distances = table.squaredDistances(features);
      nearest.fill(Infinity);
      let farthest = Infinity;
      for (let row = 0; row < distances.length; row++) {
        const distance = distances[row];
        if (distance >= farthest) continue;
        let at = count - 1;
        for (; at > 0 && nearest[at - 1] > distance; at--) {
          nearest[at] = nearest[at - 1];
          votes[at] = votes[at - 1];
        }
        nearest[at] = distance;
        votes[at] = labels[row];
        farthest = nearest[count - 1];
      }
      probabilities.fill(0);
      // Where distances overflow, some votes are left over from the window before.
      if (farthest === Infinity) return;
      for (let i = 0; i < count; i++) probabilities[votes[i]]++;
      for (let k = 0; k < probabilities.length; k++) probabilities[k] /= count;
    },
  };
}
