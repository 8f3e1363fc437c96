import { augmentGainNode } from '../augment/augment-gain.js';
import { augmentRotationNode } from '../augment/augment-rotation.js';
import type { NodeDefinition } from '../definition.js';
import { channelLevelsNode } from './channel-levels.js';
import { equalizeChannelsNode } from './equalize-channels.js';
import { filterBankNode } from './filter-bank.js';
import { logCovarianceNode } from './log-covariance.js';
import { spectralShapeNode } from './spectral-shape.js';
import { standardizeBlockNode } from './standardize-block.js';

export type { AugmentGainOptions } from '../augment/augment-gain.js';
export { type AugmentRotationOptions, rotateChannels } from '../augment/augment-rotation.js';
export { channelLevels, fitChannelLevels } from './channel-levels.js';
export { type EqualizeChannelsOptions, fitEqualizeChannels } from './equalize-channels.js';
export { type FilterBankOptions, filterBank } from './filter-bank.js';
export { type LogCovarianceOptions, logCovariance } from './log-covariance.js';
export { spectralShape } from './spectral-shape.js';
export { fitStandardizeBlock, type StandardizeBlockOptions } from './standardize-block.js';

/** The graph nodes that the spatial graphs are built from, and those that augment training data. */
export const SPATIAL_NODES: readonly NodeDefinition[] = [
  equalizeChannelsNode,
  augmentRotationNode,
  augmentGainNode,
  filterBankNode,
  logCovarianceNode,
  spectralShapeNode,
  channelLevelsNode,
  standardizeBlockNode,
];
