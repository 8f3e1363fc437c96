import { activity } from '../../math/features/sums.js';
import { defineBuiltIn } from './definition.js';

/** Integrated absolute value: the sum of the sizes of the samples. */
export const iav = defineBuiltIn({
  type: 'iav',
  summary: 'Integrated absolute value: the sum of the sizes of the samples.',
  prepare: () => ({ extract: (window) => activity(window).absolute }),
});
