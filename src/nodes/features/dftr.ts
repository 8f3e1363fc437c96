import { powerSpectrum } from '../../math/features/spectrum.js';
import { outputTable } from '../../math/features/table.js';
import { binsOfBand } from './bands.js';
import { defineBuiltIn } from './definition.js';

const EDGES_HZ = [20, 92, 163, 235, 305, 378, 450];

/** The mean spectral magnitude in up to six bands from 20 to 450 Hz, to the power 2/3. */
export const dftr = defineBuiltIn({
  type: 'dftr',
  summary: 'The mean spectral magnitude in up to six bands from 20 to 450 Hz, to the power 2/3.',
  minSamples: 2,
  prepare(_, context) {
    const edges = EDGES_HZ.filter((edge) => edge < context.rate / 2);
    const bands = edges
      .slice(1)
      .map((high, k) => binsOfBand(edges[k], high, context, (hz) => hz > edges[k] && hz < high));
    return {
      size: bands.length,
      extract(window) {
        const { width } = window;
        const spectrum = powerSpectrum(window);
        const table = outputTable(window, bands.length);
        for (let k = 0; k < bands.length; k++) {
          const { from, to } = bands[k];
          table.set(spectrum.meanMagnitudes(from, to, 2 / 3), k * width);
        }
        return table;
      },
    };
  },
});
