import type { MonoTypeOperatorFunction } from 'rxjs';
import { z } from 'zod';
import { parseOptions } from '../../core/options.js';
import type { SampleBlock } from '../../core/types.js';
import { notchSection } from '../../math/filters/notch.js';
import { belowNyquist, filterNode, hertz, settle } from './iir.js';

const options = z.strictObject({
  frequency: hertz.describe('The frequency to remove, in Hz: 50 or 60 for mains hum.'),
  quality: z.number().min(1).default(30).describe("The frequency divided by the notch's -3 dB width."),
  settle,
});

export type NotchOptions = z.input<typeof options>;

export const notchNode = filterNode(
  'notch',
  'A causal filter that removes one frequency.',
  options,
  (parsed, stream) => [notchSection(belowNyquist('frequency', parsed.frequency, stream), parsed.quality, stream.rate)],
);

/**
 * A causal filter that removes one frequency, equal to SciPy's `iirnotch` with `lfilter`.
 *
 * ```ts
 * blocks.pipe(notch({ frequency: 50 }));
 * ```
 */
export function notch(given: NotchOptions): MonoTypeOperatorFunction<SampleBlock> {
  return notchNode.operator(parseOptions(options, given, 'notch'), undefined);
}
