import { expect, test } from 'vitest';
import { SequenceSampler } from '../../../src/math/neural/sequences.js';
import { Random } from '../../../src/math/random.js';

test('a sequence ends at its row, and reaches neither into another run nor beyond its length', () => {
  // A class for each row leaves no scatter within classes, and so no noise.
  const y = new Int32Array([0, 1, 2, 3, 4, 5]);
  const run = new Int32Array([0, 0, 0, 0, 1, 1]);
  const examples = { rows: 6, columns: 1, classes: 6, x: new Float64Array(y), y, run, group: run };
  const sampler = new SequenceSampler(examples, new Float32Array(y), 3, new Random(1));
  const drawn = (row) => [...new Set(Array.from({ length: 50 }, () => sampler.endingAt(row).values.join('')))].sort();
  expect([0, 3, 4, 5].map(drawn)).toEqual([['0'], ['123', '23', '3'], ['4'], ['45', '5']]);
  expect(sampler.endingAt(3).label).toBe(3);
});
