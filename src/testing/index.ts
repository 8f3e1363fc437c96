export { type TestBlockOptions, testBlock, testDecision, testFeatures, testWindow } from './items.js';
export {
  cutBlocks,
  type Emission,
  readBlocks,
  replayInVirtualTime,
  type TimedReplayOptions,
  timedReplay,
} from './replay.js';
