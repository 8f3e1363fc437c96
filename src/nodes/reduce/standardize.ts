import { z } from 'zod';
import type { FitContext } from '../../math/examples.js';
import { columnStatistics } from '../../math/linear/columns.js';
import { toList } from '../../math/linear/rows.js';
import { type FeatureRuns, fitContext, toExamples } from '../classify/examples.js';
import { fittedOn } from '../classify/feature-order.js';
import { LENGTHS_DISAGREE, numbersSchema } from '../classify/learned.js';
import { defineNode } from '../definition.js';
import { type Projection, reduce } from './reduce.js';

const type = 'standardize';

/** Learns to give each feature mean 0 and deviation 1. A feature that is flat in `runs` always becomes 0. */
export function fitStandardize(runs: FeatureRuns, context: Partial<FitContext> = {}): Projection {
  const { mean, gain } = columnStatistics(toExamples(type, runs, fitContext(type, context)).examples);
  return fittedOn(runs, { type, mean: toList(mean), gain: toList(gain) });
}

const learned: z.ZodType<Projection> = z
  .strictObject({ type: z.literal(type), mean: numbersSchema, gain: numbersSchema })
  .refine(({ mean, gain }) => mean.length === gain.length, LENGTHS_DISAGREE);

export const standardizeNode = defineNode({
  type,
  summary: 'Gives each feature mean 0 and standard deviation 1 on the training data.',
  input: 'features',
  output: 'features',
  learned,
  fit: (runs, _, context) => fitStandardize(runs, context),
  operator: (_, projection) => reduce(projection),
});
