import type { ChannelWindow } from './channel-window.js';
import { Rows, sortedPasses } from './passes.js';
import { perChannel } from './table.js';

const matchRows = new Rows(['shorter', 'longer']);

/** Richman and Moorman's sample entropy, for templates of `size` samples and a tolerance in standard deviations. */
export function sampleEntropy(window: ChannelWindow, size: number, tolerance: number): Float64Array {
  sortedPasses(window).matchTemplates(size, tolerance);
  const { shorter, longer } = matchRows.read(window);
  const templates = window.length - size;
  const allPairs = (templates * (templates - 1)) / 2;
  return perChannel(window, (c) => Math.log(longer[c] > 0 ? shorter[c] / longer[c] : allPairs));
}
