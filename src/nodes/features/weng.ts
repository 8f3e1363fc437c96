import { passes, results } from '../../math/features/passes.js';
import { defineBuiltIn } from './definition.js';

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
        return results(window, size);
      },
    };
  },
});
