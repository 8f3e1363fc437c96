import { passes, results } from '../../math/features/passes.js';
import { defineBuiltIn } from './definition.js';

/** Keeps the logarithm finite. */
const LEAST_ENERGY = 1e-10;

/** Wavelet energy: the logarithm of the energy at each level of a sym8 decomposition. */
export const weng = defineBuiltIn({
  type: 'weng',
  summary: 'Wavelet energy: the logarithm of the energy at each level of a sym8 decomposition.',
  prepare(_, { rate }) {
    const levels = Math.max(0, Math.floor(Math.log2(rate / 2)) - 1);
    const size = levels + 1;
    return {
      size,
      extract(window) {
        passes(window).waveletEnergies(levels);
        const table = results(window, size);
        for (let at = 0; at < size * window.width; at++) table[at] = Math.log(table[at] + LEAST_ENERGY);
        return table;
      },
    };
  },
});
