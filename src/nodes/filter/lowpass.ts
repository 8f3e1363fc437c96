import type { MonoTypeOperatorFunction } from 'rxjs';
import { z } from 'zod';
import { parseOptions } from '../../core/options.js';
import type { SampleBlock } from '../../core/types.js';
import { lowpassSections } from '../../math/filters/butterworth.js';
import { belowNyquist, filterNode, hertz, order, settle } from './iir.js';

const options = z.strictObject({ cutoff: hertz.describe('The -3 dB frequency, in Hz.'), order, settle });

export type LowpassOptions = z.input<typeof options>;

export const lowpassNode = filterNode('lowpass', 'A causal Butterworth low-pass filter.', options, (parsed, stream) =>
  lowpassSections(parsed.order, belowNyquist('cutoff', parsed.cutoff, stream), stream.rate),
);

/**
 * A causal Butterworth low-pass filter, equal to SciPy's `butter` with `sosfilt`.
 *
 * ```ts
 * blocks.pipe(lowpass({ cutoff: 5 }));
 * ```
 */
export function lowpass(given: LowpassOptions): MonoTypeOperatorFunction<SampleBlock> {
  return lowpassNode.operator(parseOptions(options, given, 'lowpass'), undefined);
}
