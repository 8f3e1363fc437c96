import type { ChannelWindow } from './channel-window.js';
import { type Energies, energies, logEnergies } from './sums.js';
import { outputTable } from './table.js';

export const DESCRIPTORS = 6;
const ofSignal = new Float64Array(DESCRIPTORS);
const ofLogarithm = new Float64Array(DESCRIPTORS);

/** Time-domain power spectrum descriptors (Al-Timemy, Khushaba, Bugmann and Escudero). */
export function powerSpectrumDescriptors(window: ChannelWindow): Float64Array {
  const { width, length } = window;
  const plain = energies(window);
  const logarithmic = logEnergies(window);
  const table = outputTable(window, DESCRIPTORS);
  for (let c = 0; c < width; c++) {
    describe(plain, c, length, ofSignal);
    describe(logarithmic, c, length, ofLogarithm);
    for (let k = 0; k < DESCRIPTORS; k++) {
      const a = ofSignal[k];
      const b = ofLogarithm[k];
      const orientation = (-2 * a * b) / (a * a + b * b);
      // 0 is the limit as either descriptor grows without bound.
      table[k * width + c] = Number.isFinite(orientation) ? orientation : 0;
    }
  }
  return table;
}

/** Each moment is 10 times the 20th root of an energy. Working with logarithms saves the powers and roots. */
function describe(sums: Energies, c: number, length: number, descriptors: Float64Array): void {
  const log0 = Math.log(sums.squares[c]) / 20 + Math.LN10;
  const log2 = Math.log(sums.stepSquares[c] / (length - 1)) / 20 + Math.LN10;
  const log4 = Math.log(sums.bendSquares[c] / (length - 1)) / 20 + Math.LN10;
  const m0 = Math.exp(log0);
  descriptors[0] = log0;
  descriptors[1] = Math.log(Math.abs(m0 - Math.exp(log2)));
  descriptors[2] = Math.log(Math.abs(m0 - Math.exp(log4)));
  descriptors[3] = log0 - (descriptors[1] + descriptors[2]) / 2;
  descriptors[4] = log2 - (log0 + log4) / 2;
  descriptors[5] = Math.log(sums.steps[c] / sums.bends[c]);
}
