import { moments } from '../../math/features/moments.js';
import { defineBuiltIn } from './definition.js';

/** The mean. */
export const mean = defineBuiltIn({
  type: 'mean',
  summary: 'The mean.',
  prepare: () => ({ extract: (window) => moments(window).mean }),
});
