import type { FitContext } from '../examples.js';
import type { ColumnStatistics } from '../linear/columns.js';

const WIDEST_RATIO = 1000;

/** For methods that measure distances, in which a feature with a far smaller spread than another counts for nothing. */
export function warnOfUnequalScales({ deviation }: ColumnStatistics, context: FitContext): void {
  const varying = deviation.filter((spread) => spread > 0).sort();
  const ratio = varying[varying.length - 1] / varying[0];
  if (ratio > WIDEST_RATIO) {
    context.warn(
      `some features vary ${ratio.toPrecision(2)} times as much as others, and drown them. Standardize them first.`,
    );
  }
}
