import { activity } from '../../math/features/sums.js';
import { perChannel } from '../../math/features/table.js';
import { defineBuiltIn } from './definition.js';

/** Stands in for the waveform length of a flat channel. */
const FLAT_LENGTH = 1e-10;

/** Maximum fractal length: the base-10 logarithm of the waveform length. */
export const mfl = defineBuiltIn({
  type: 'mfl',
  summary: 'Maximum fractal length: the base-10 logarithm of the waveform length.',
  minSamples: 2,
  prepare: () => ({
    extract(window) {
      const { travel } = activity(window);
      return perChannel(window, (c) => Math.log10(travel[c] === 0 ? FLAT_LENGTH : travel[c]));
    },
  }),
});
