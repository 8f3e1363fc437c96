import { sampleBlock, streamInfo } from '../core/blocks.js';
import type { Decision, FeatureVector, SampleBlock, SampleWindow, Timed } from '../core/types.js';

// Values for marble diagrams. Times are those of 150 ms windows every 50 ms.

export interface TestBlockOptions {
  /** 1000 Hz by default. */
  readonly rate?: number;
  readonly start?: number;
  readonly name?: string;
  readonly channels?: readonly string[];
}

/** A block from rows of numbers, or from the numbers of one channel. */
export function testBlock(
  samples: readonly (number | readonly number[])[],
  options: TestBlockOptions = {},
): SampleBlock {
  const rows = samples.map((sample) => [sample].flat());
  const { rate = 1000, start = 0, name, channels = rows[0]?.length ?? 1 } = options;
  return sampleBlock(streamInfo({ name, rate, channels }), start, rows);
}

export function testWindow(
  seq: number,
  samples: readonly (number | readonly number[])[],
  options: TestBlockOptions = {},
): SampleWindow {
  return { ...testBlock(samples, options), ...timed(seq) };
}

/** A vector from values by name: `{ 'ch1.rms': 0.3 }`. */
export function testFeatures(seq: number, values: Readonly<Record<string, number>>): FeatureVector {
  return { ...timed(seq), names: Object.keys(values), values: Float64Array.from(Object.values(values)) };
}

/** The decision of a classifier that gave these probabilities: `{ fist: 0.9, open: 0.1 }`. */
export function testDecision(seq: number, probabilities: Readonly<Record<string, number>>): Decision {
  const [classes, values] = [Object.keys(probabilities), Object.values(probabilities)];
  const confidence = Math.max(...values);
  const label = classes[values.indexOf(confidence)];
  return { ...timed(seq), label, confidence, raw: label, classes, probabilities: Float64Array.from(values) };
}

function timed(seq: number): Timed {
  return { seq, t: (150 + 50 * seq) / 1000, bridged: false };
}
