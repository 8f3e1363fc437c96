import { logRatio } from '../../math/features/ratio.js';
import { energies } from '../../math/features/sums.js';
import { perChannel } from '../../math/features/table.js';
import { defineBuiltIn } from './definition.js';

/** The logarithm of the waveform length over that of the first difference. */
export const wlRatio = defineBuiltIn({
  type: 'wlRatio',
  summary: 'The logarithm of the waveform length over that of the first difference.',
  minSamples: 3,
  prepare: () => ({
    extract(window) {
      const { steps, bends } = energies(window);
      return perChannel(window, (c) => logRatio(steps[c], bends[c]));
    },
  }),
});
