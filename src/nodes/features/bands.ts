import { MyoflowError } from '../../core/errors.js';
import { binFrequencies, paddedLength } from '../../math/features/spectrum.js';
import type { FeatureContext } from './definition.js';

/** The bins of the spectrum, `from` up to `to`, that a band `holds`. Refuses a band that falls between two bins. */
export function binsOfBand(
  low: number,
  high: number,
  { rate, length }: FeatureContext,
  holds: (hz: number) => boolean,
): { from: number; to: number } {
  const frequencies = [...binFrequencies(length, rate), rate / 2];
  const from = frequencies.findIndex(holds);
  if (from >= 0) return { from, to: frequencies.findLastIndex(holds) + 1 };
  const spacing = Number((rate / paddedLength(length)).toPrecision(3));
  throw new MyoflowError(
    `windows of ${length} samples at ${rate} Hz have a frequency every ${spacing} Hz, and none in the band from ` +
      `${low} to ${high} Hz. Make the windows longer.`,
  );
}
