import { moments } from '../../math/features/moments.js';
import { ratio } from '../../math/features/ratio.js';
import { perChannel } from '../../math/features/table.js';
import { defineBuiltIn } from './definition.js';

/** The third standardised moment. */
export const skewness = defineBuiltIn({
  type: 'skewness',
  summary: 'The third standardised moment.',
  minSamples: 2,
  prepare: () => ({
    extract(window) {
      const { second, third } = moments(window);
      return perChannel(window, (c) => ratio(third[c], second[c] * Math.sqrt(second[c])));
    },
  }),
});
