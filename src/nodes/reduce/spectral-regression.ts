import { z } from 'zod';
import { parseOptions } from '../../core/options.js';
import type { FitContext } from '../../math/examples.js';
import { spectralAxes } from '../../math/reducers/spectral-regression.js';
import { type FeatureRuns, fitContext, requireTwoClasses, toExamples } from '../classify/examples.js';
import { fittedOn } from '../classify/feature-order.js';
import { defineNode } from '../definition.js';
import { type Projection, reduce, rotationSchema } from './reduce.js';

const type = 'spectralRegression';

const schema = z.strictObject({
  ridge: z
    .number()
    .positive()
    .default(0.001)
    .describe("Added to the diagonal of the features' correlation matrix. Near 0, the result spans LDA's subspace."),
});

export type SpectralRegressionOptions = z.input<typeof schema>;

/** Learns the directions that part the classes: one fewer than there are classes. */
export function fitSpectralRegression(
  runs: FeatureRuns,
  options: SpectralRegressionOptions = {},
  context: Partial<FitContext> = {},
): Projection {
  const { ridge } = parseOptions(schema, options, type);
  const { examples, classes } = toExamples(type, runs, fitContext(type, context));
  requireTwoClasses(type, classes);
  return fittedOn(runs, { type, ...spectralAxes(examples, ridge) });
}

export const spectralRegressionNode = defineNode({
  type,
  summary: 'Projects the features onto the directions that part the classes, found by ridge regression.',
  input: 'features',
  output: 'features',
  options: schema,
  learned: rotationSchema(type),
  fit: fitSpectralRegression,
  operator: (_, projection) => reduce(projection),
});
