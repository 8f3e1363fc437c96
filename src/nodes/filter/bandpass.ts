import type { MonoTypeOperatorFunction } from 'rxjs';
import { z } from 'zod';
import { parseOptions } from '../../core/options.js';
import type { SampleBlock } from '../../core/types.js';
import { bandpassSections } from '../../math/filters/butterworth.js';
import { belowNyquist, filterNode, hertz, order, settle } from './iir.js';

const options = z
  .strictObject({
    low: hertz.describe('The lower -3 dB frequency, in Hz.'),
    high: hertz.describe('The upper -3 dB frequency, in Hz.'),
    order,
    settle,
  })
  .refine(({ low, high }) => low < high, '"low" has to be below "high"');

export type BandpassOptions = z.input<typeof options>;

export const bandpassNode = filterNode(
  'bandpass',
  'A causal Butterworth band-pass filter.',
  options,
  (parsed, stream) =>
    bandpassSections(parsed.order, parsed.low, belowNyquist('high', parsed.high, stream), stream.rate),
);

/**
 * A causal Butterworth band-pass filter, equal to SciPy's `butter` with `sosfilt`.
 *
 * ```ts
 * blocks.pipe(bandpass({ low: 20, high: 450 }));
 * ```
 */
export function bandpass(given: BandpassOptions): MonoTypeOperatorFunction<SampleBlock> {
  return bandpassNode.operator(parseOptions(options, given, 'bandpass'), undefined);
}
