import type { MonoTypeOperatorFunction } from 'rxjs';
import { z } from 'zod';
import { parseOptions } from '../../core/options.js';
import type { SampleBlock } from '../../core/types.js';
import { highpassSections } from '../../math/filters/butterworth.js';
import { belowNyquist, filterNode, hertz, order, settle } from './iir.js';

const options = z.strictObject({ cutoff: hertz.describe('The -3 dB frequency, in Hz.'), order, settle });

export type HighpassOptions = z.input<typeof options>;

export const highpassNode = filterNode(
  'highpass',
  'A causal Butterworth high-pass filter.',
  options,
  (parsed, stream) => highpassSections(parsed.order, belowNyquist('cutoff', parsed.cutoff, stream), stream.rate),
);

/**
 * A causal Butterworth high-pass filter, equal to SciPy's `butter` with `sosfilt`.
 *
 * ```ts
 * blocks.pipe(highpass({ cutoff: 20 }));
 * ```
 */
export function highpass(given: HighpassOptions): MonoTypeOperatorFunction<SampleBlock> {
  return highpassNode.operator(parseOptions(options, given, 'highpass'), undefined);
}
