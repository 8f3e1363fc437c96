import { describe, expect, test } from 'vitest';
import { bandpass, highpass, lowpass, notch } from '../../../src/index.js';
import { cutBlocks, testBlock } from '../../../src/testing/index.js';
import expected from '../../fixtures/filters/expected.json';
import { lifecycle, marbles } from '../../support/marbles.js';
import { rowsOf, through } from '../../support/signals.js';

const FILTERS = { lowpass, highpass, bandpass, notch };
const input = testBlock(expected.input);

test.for(expected.cases)('$type $options equals SciPy', ({ type, options, output }) => {
  const values = rowsOf(through(cutBlocks([input], [1, 7, 30]), FILTERS[type](options))).flat();
  expect(values).toHaveLength(output.length);
  expect(Math.max(...values.map((value, i) => Math.abs(value - output[i])))).toBeLessThan(1e-8);
});

describe.for([
  ['lowpass', lowpass({ cutoff: 100 })],
  ['highpass', highpass({ cutoff: 100 })],
  ['bandpass', bandpass({ low: 20, high: 100 })],
  ['notch', notch({ frequency: 50 })],
])('%s', ([, filter]) => {
  const whole = through([testBlock([1, 2, 3, 4])], filter);
  const [head, tail] = cutBlocks(whole, [2]);

  test('passes on the end, errors and unsubscription', lifecycle(filter, testBlock([1, 2]), head));

  test(
    'carries its state from block to block, and starts afresh after a gap',
    marbles((m) => {
      const blocks = { a: testBlock([1, 2]), b: testBlock([3, 4], { start: 2 }), c: testBlock([1, 2], { start: 9 }) };
      m.expect(m.cold('a-b-c|', blocks).pipe(filter)).toBeObservable('x-y-z|', {
        x: head,
        y: tail,
        z: { ...head, start: 9 },
      });
    }),
  );

  test('makes a gap of a value that is not finite', () => {
    expect(through([testBlock([1, 2, Number.NaN, 1, 2])], filter)).toEqual([head, { ...head, start: 3 }]);
  });
});

test('refuses what it cannot do', () => {
  expect(() => through([testBlock([1], { rate: 200 })], bandpass({ low: 20, high: 450 }))).toThrow(
    /450 Hz.*below 100 Hz/,
  );
  expect(() => bandpass({ low: 90, high: 20 })).toThrow('"low" has to be below "high"');
  expect(() => lowpass({ cutof: 5 } as never)).toThrow('Did you mean "cutoff"?');
  const two = [testBlock([1], { name: 'emg' }), testBlock([1], { name: 'acc' })];
  expect(() => through(two, notch({ frequency: 50 }))).toThrow(/"emg" and "acc".*selectStream/);
});
