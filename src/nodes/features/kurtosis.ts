import { moments } from '../../math/features/moments.js';
import { ratio } from '../../math/features/ratio.js';
import { perChannel } from '../../math/features/table.js';
import { defineBuiltIn } from './definition.js';

/** The fourth standardised moment, which is 3 for a normal distribution. */
export const kurtosis = defineBuiltIn({
  type: 'kurtosis',
  summary: 'The fourth standardised moment, which is 3 for a normal distribution.',
  minSamples: 2,
  prepare: () => ({
    extract(window) {
      const { second, fourth } = moments(window);
      return perChannel(window, (c) => ratio(fourth[c], second[c] * second[c]));
    },
  }),
});
