import { z } from 'zod';
import { parseOptions } from '../../core/options.js';
import type { FitContext } from '../../math/examples.js';
import { classStatistics } from '../../math/linear/classes.js';
import { toList } from '../../math/linear/rows.js';
import { type FeatureRuns, fitContext, toExamples } from '../classify/examples.js';
import { fittedOn } from '../classify/feature-order.js';
import { defineNode } from '../definition.js';
import { type Projection, reduce } from '../reduce/reduce.js';
import { standardizeNode } from '../reduce/standardize.js';

const type = 'standardizeBlock';

const options = z.strictObject({
  weight: z.number().positive().default(1).describe('The spread within classes that the whole block gets.'),
});

export type StandardizeBlockOptions = z.input<typeof options>;

/**
 * Learns one gain for all features, which gives their vectors a root-mean-square distance of `weight` from their class
 * means. Unlike `fitStandardize` it keeps their proportions, so that a feature that is only noise stays small.
 *
 * ```ts
 * vectors.pipe(reduce(fitStandardizeBlock(runs, { weight: 0.5 })));
 * ```
 */
export function fitStandardizeBlock(
  runs: FeatureRuns,
  given: StandardizeBlockOptions = {},
  context: Partial<FitContext> = {},
): Projection {
  const { weight } = parseOptions(options, given, type);
  const { overall, gain } = classStatistics(toExamples(type, runs, fitContext(type, context)).examples);
  const within = gain.reduce((sum, own) => (own > 0 ? sum + 1 / (own * own) : sum), 0);
  const common = within > 0 ? weight / Math.sqrt(within) : 0;
  return fittedOn(runs, { type: 'standardize', mean: toList(overall.mean), gain: Array.from(gain, () => common) });
}

export const standardizeBlockNode = defineNode({
  type,
  summary: 'Centres a block of features and scales it as a whole, by its spread within classes.',
  input: 'features',
  output: 'features',
  options,
  learned: standardizeNode.learned,
  fit: fitStandardizeBlock,
  operator: (_, projection: Projection) => reduce(projection),
});
