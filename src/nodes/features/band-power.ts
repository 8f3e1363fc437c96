import { z } from 'zod';
import { MyoflowError } from '../../core/errors.js';
import { ratio } from '../../math/features/ratio.js';
import { paddedLength, sumOfBins, taperedSpectrum } from '../../math/features/spectrum.js';
import { outputTable } from '../../math/features/table.js';
import { binsOfBand } from './bands.js';
import { defineBuiltIn } from './definition.js';

/** Keeps the logarithm finite, and lies far below any EEG, even in volts. */
const LEAST_POWER = 1e-30;

const band = z
  .tuple([z.number().min(0), z.number()], 'expected [low, high] in Hz')
  .refine(([low, high]) => low < high, 'a band is [low, high], with low below high');

/** The power in frequency bands, in the signal's units squared. */
export const bandPower = defineBuiltIn({
  type: 'bandPower',
  summary: "The power in frequency bands, in the signal's units squared.",
  options: z.strictObject({
    bands: z
      .array(band)
      .min(1)
      .max(256)
      .default([
        [1, 4],
        [4, 8],
        [8, 13],
        [13, 30],
        [30, 45],
      ])
      .describe('Each is [low, high] in Hz. By default delta, theta, alpha, beta and gamma.'),
    scale: z
      .enum(['absolute', 'relative', 'log'])
      .default('absolute')
      .describe('The power itself, its share of the power at all frequencies, or its base-10 logarithm.'),
  }),
  minSamples: 3,
  prepare({ bands, scale }, context) {
    const bins = bands.map(([low, high]) => {
      const nyquist = context.rate / 2;
      if (high > nyquist) {
        throw new MyoflowError(
          `the band from ${low} to ${high} Hz goes above half the rate, ${nyquist} Hz. Choose lower bands.`,
        );
      }
      return binsOfBand(low, high, context, (hz) => hz >= low && (hz < high || high === nyquist));
    });
    const allBins = paddedLength(context.length) / 2 + 1;
    return {
      size: bins.length,
      extract(window) {
        const power = taperedSpectrum(window);
        const table = outputTable(window, bins.length);
        for (let c = 0; c < window.width; c++) {
          const whole = scale === 'relative' ? sumOfBins(power, window, c, 0, allBins) : 1;
          for (let k = 0; k < bins.length; k++) {
            const part = ratio(sumOfBins(power, window, c, bins[k].from, bins[k].to), whole);
            table[k * window.width + c] = scale === 'log' ? Math.log10(Math.max(part, LEAST_POWER)) : part;
          }
        }
        return table;
      },
    };
  },
});
