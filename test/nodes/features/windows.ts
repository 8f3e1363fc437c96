import { of } from 'rxjs';
import { sampleBlock, streamInfo } from '../../../src/core/blocks.js';
import { features } from '../../../src/nodes/features/features.js';

export function windowOf(rows, rate = 1000, channels = rows[0].length) {
  return { ...sampleBlock(streamInfo({ rate, channels }), 0, rows), seq: 0, t: rows.length / rate, bridged: false };
}

/** The feature vector of one window. Throws the stream's error. */
export function vectorOf(list, window) {
  const outcome = {};
  of(window)
    .pipe(features(list))
    .subscribe({ next: (vector) => (outcome.vector = vector), error: (error) => (outcome.error = error) });
  if (outcome.error) throw outcome.error;
  return outcome.vector;
}

/** The values of one feature on one channel. */
export function valuesOf(feature, samples, rate = 1000) {
  const rows = samples.map((x) => [x]);
  return [...vectorOf([feature], windowOf(rows, rate)).values];
}
