import type { NodeDefinition } from '../definition.js';
import { pcaNode } from './pca.js';
import { spectralRegressionNode } from './spectral-regression.js';
import { standardizeNode } from './standardize.js';

export { fitPca, type PcaOptions } from './pca.js';
export { type Projection, reduce } from './reduce.js';
export { fitSpectralRegression, type SpectralRegressionOptions } from './spectral-regression.js';
export { fitStandardize } from './standardize.js';

/** The graph nodes of the built-in reducers. */
export const REDUCER_NODES: readonly NodeDefinition<'features', 'features'>[] = [
  standardizeNode,
  pcaNode,
  spectralRegressionNode,
];
