import type { Examples } from '../examples.js';
import { type ColumnStatistics, columnStatistics } from './columns.js';

/** The least share of a feature's variance that is taken to lie within classes, so that none gets infinite weight. */
const LEAST_WITHIN = 1e-9;

export interface ClassStatistics {
  readonly overall: ColumnStatistics;
  /** The rows of each class. */
  readonly members: readonly number[][];
  readonly means: readonly Float64Array[];
  /** For each class, the sum of squared differences from its mean. */
  readonly squares: readonly Float64Array[];
  /** Rows less classes, but at least 1: the divisor of a pooled variance. */
  readonly freedom: number;
  /** One over each feature's pooled deviation within classes, or 0 for a flat feature. */
  readonly gain: Float64Array;
}

/** The rows of each class, in order. */
export function classMembers({ y, classes }: Examples): number[][] {
  const members = Array.from({ length: classes }, (): number[] => []);
  for (let row = 0; row < y.length; row++) members[y[row]].push(row);
  return members;
}

export function classStatistics(examples: Examples): ClassStatistics {
  const { x, rows, columns, classes } = examples;
  const overall = columnStatistics(examples);
  const members = classMembers(examples);
  const means = members.map((own) => {
    const sums = new Float64Array(columns);
    for (const row of own) for (let j = 0; j < columns; j++) sums[j] += x[row * columns + j] - overall.mean[j];
    return sums.map((sum, j) => overall.mean[j] + sum / own.length);
  });
  const squares = members.map((own, k) => {
    const sums = new Float64Array(columns);
    const mean = means[k];
    for (const row of own) {
      for (let j = 0; j < columns; j++) {
        const difference = x[row * columns + j] - mean[j];
        sums[j] += difference * difference;
      }
    }
    return sums;
  });
  const freedom = Math.max(1, rows - classes);
  const gain = overall.deviation.map((deviation, j) => {
    const variance = squares.reduce((sum, own) => sum + own[j], 0) / freedom;
    return deviation > 0 ? 1 / Math.sqrt(Math.max(variance, LEAST_WITHIN * deviation * deviation)) : 0;
  });
  return { overall, members, means, squares, freedom, gain };
}
