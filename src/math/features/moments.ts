import { type ChannelWindow, shared } from './channel-window.js';
import { passes, Rows } from './passes.js';
import { ratio } from './ratio.js';
import { outputTable } from './table.js';

const momentRows = new Rows(['mean', 'second', 'third', 'fourth']);
const varianceRows = new Rows(['steps', 'bends']);

/** The mean, and the moments about it. */
export const moments = shared((window) => {
  passes(window).moments();
  return momentRows.read(window);
});

/** Hjorth's activity, mobility and complexity. */
export function hjorthParameters(window: ChannelWindow): Float64Array {
  const { width } = window;
  const { second } = moments(window);
  passes(window).stepVariances();
  const { steps, bends } = varianceRows.read(window);
  const table = outputTable(window, 3);
  for (let c = 0; c < width; c++) {
    const mobility = Math.sqrt(ratio(steps[c], second[c]));
    table[c] = second[c];
    table[width + c] = mobility;
    table[2 * width + c] = ratio(Math.sqrt(ratio(bends[c], steps[c])), mobility);
  }
  return table;
}
