import { DESCRIPTORS, powerSpectrumDescriptors } from '../../math/features/tdpsd.js';
import { defineBuiltIn } from './definition.js';

/** Six time-domain descriptors of the power spectrum. */
export const tdpsd = defineBuiltIn({
  type: 'tdpsd',
  summary: 'Six time-domain descriptors of the power spectrum.',
  minSamples: 3,
  prepare: () => ({ size: DESCRIPTORS, extract: powerSpectrumDescriptors }),
});
