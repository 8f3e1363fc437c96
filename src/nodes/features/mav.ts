import { activity } from '../../math/features/sums.js';
import { perChannel } from '../../math/features/table.js';
import { defineBuiltIn } from './definition.js';

/** Mean absolute value. */
export const mav = defineBuiltIn({
  type: 'mav',
  summary: 'Mean absolute value.',
  prepare: () => ({
    extract(window) {
      const { absolute } = activity(window);
      return perChannel(window, (c) => absolute[c] / window.length);
    },
  }),
});
