import { z } from 'zod';
import { parseOptions } from '../../core/options.js';
import type { FitContext } from '../../math/examples.js';
import { principalAxes } from '../../math/reducers/pca.js';
import { type FeatureRuns, fitContext, toExamples } from '../classify/examples.js';
import { fittedOn } from '../classify/feature-order.js';
import { defineNode } from '../definition.js';
import { type Projection, reduce, rotationSchema } from './reduce.js';

const type = 'pca';

const schema = z
  .strictObject({
    components: z.int().min(1).optional().describe('How many components to keep.'),
    variance: z
      .number()
      .gt(0)
      .max(1)
      .optional()
      .describe('Keeps the fewest components with this share of the variance.'),
  })
  .refine(
    ({ components, variance }) => (components === undefined) !== (variance === undefined),
    'give either "components" (such as 20) or "variance" (such as 0.95)',
  );

export type PcaOptions = z.input<typeof schema>;

/** Learns the principal components. They depend on the scale of the features, so standardise those first. */
export function fitPca(runs: FeatureRuns, options: PcaOptions, context: Partial<FitContext> = {}): Projection {
  const { components, variance = 1 } = parseOptions(schema, options, type);
  const own = fitContext(type, context);
  const { examples } = toExamples(type, runs, own);
  const { mean, shares, axis } = principalAxes(examples);
  const wanted = components ?? countFor(variance, shares);
  const count = Math.min(wanted, examples.columns);
  if (count < wanted) own.warn(`${wanted} components were asked of ${count} features; keeping all ${count}`);
  if (shares.length < count) {
    own.warn(`the features vary along only ${shares.length} of ${count} components; the others are always 0`);
  }
  return fittedOn(runs, { type, mean, axes: Array.from({ length: count }, (_, index) => axis(index)) });
}

function countFor(variance: number, shares: readonly number[]): number {
  let count = 0;
  for (let held = 0; held < variance && count < shares.length; count++) held += shares[count];
  return Math.max(1, count);
}

export const pcaNode = defineNode({
  type,
  summary: 'Keeps the principal components of the features, by count or by their share of the variance.',
  input: 'features',
  output: 'features',
  options: schema,
  learned: rotationSchema(type),
  fit: fitPca,
  operator: (_, projection) => reduce(projection),
});
