import { energies } from '../../math/features/sums.js';
import { perChannel } from '../../math/features/table.js';
import { defineBuiltIn } from './definition.js';

/** Root mean square. */
export const rms = defineBuiltIn({
  type: 'rms',
  summary: 'Root mean square.',
  prepare: () => ({
    extract(window) {
      const { squares } = energies(window);
      return perChannel(window, (c) => Math.sqrt(squares[c] / window.length));
    },
  }),
});
