import { hjorthParameters } from '../../math/features/moments.js';
import { defineBuiltIn } from './definition.js';

/** Hjorth's activity, mobility and complexity. */
export const hjorth = defineBuiltIn({
  type: 'hjorth',
  summary: "Hjorth's activity, mobility and complexity.",
  minSamples: 3,
  prepare: () => ({ size: 3, extract: hjorthParameters }),
});
