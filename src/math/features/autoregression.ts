import { type ChannelWindow, shared } from './channel-window.js';
import { passes, results } from './passes.js';
import { outputTable, Table } from './table.js';

const coefficients = new Table();

/** a1 to ap of A(z) = 1 + a1/z + ..., by Burg's method. */
export const autoregression = shared((window, order) => {
  const { width } = window;
  passes(window).burg(order);
  const a = results(window, order, coefficients.fit(window, order));
  // Levinson's recursion, in place: each stage's reflection coefficient is already its last coefficient.
  for (let stage = 1; stage < order; stage++) {
    for (let c = 0; c < width; c++) {
      const last = stage * width + c;
      for (let low = c, high = last - width; low <= high; low += width, high -= width) {
        const before = a[low];
        const opposite = a[high];
        a[low] = before + a[last] * opposite;
        a[high] = opposite + a[last] * before;
      }
    }
  }
  return a;
});

/** The first coefficients of the cepstrum of the autoregressive model of that order. */
export function cepstrum(window: ChannelWindow, order: number): Float64Array {
  const { width } = window;
  const a = autoregression(window, order);
  const table = outputTable(window, order);
  for (let k = 0; k < order; k++) {
    for (let c = 0; c < width; c++) {
      let sum = 0;
      for (let j = 0; j < k; j++) sum += (k - j) * a[j * width + c] * table[(k - j - 1) * width + c];
      table[k * width + c] = -a[k * width + c] - sum / (k + 1);
    }
  }
  return table;
}
