import { moments } from '../../math/features/moments.js';
import { defineBuiltIn } from './definition.js';

/** The variance, dividing by the number of samples. */
export const variance = defineBuiltIn({
  type: 'var',
  summary: 'The variance, dividing by the number of samples.',
  prepare: () => ({ extract: (window) => moments(window).second }),
});
