import { activity } from '../../math/features/sums.js';
import { defineBuiltIn } from './definition.js';

/** Waveform length: the sum of the sizes of the steps between samples. */
export const wl = defineBuiltIn({
  type: 'wl',
  summary: 'Waveform length: the sum of the sizes of the steps between samples.',
  minSamples: 2,
  prepare: () => ({ extract: (window) => activity(window).travel }),
});
