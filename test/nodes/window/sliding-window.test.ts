import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bridgeGaps, slidingWindow } from '../../../src/index.js';
import { cutBlocks, testBlock } from '../../../src/testing/index.js';
import { lifecycle, marbles } from '../../support/marbles.js';
import { through } from '../../support/signals.js';

/** Each sample's value is its index. */
const ramp = (start, length, rate = 1000) =>
  testBlock(
    Array.from({ length }, (_, i) => start + i),
    { start, rate },
  );
const window = (seq, start) => ({ ...ramp(start, 3), seq, t: (start + 3) / 1000, bridged: false });
const operator = slidingWindow({ length: '3ms', step: '2ms' });

test('passes on the end, errors and unsubscription', lifecycle(operator, ramp(0, 4), window(0, 0)));

test(
  'gives none, one or many windows for a block',
  marbles((m) => {
    const source = m.cold('a-b-c----|', { a: ramp(0, 2), b: ramp(2, 1), c: ramp(3, 4) });
    m.expect(source.pipe(operator)).toBeObservable('--x-(yz)-|', { x: window(0, 0), y: window(1, 2), z: window(2, 4) });
  }),
);

test('keeps to its grid over a gap, and never spans two recordings', () => {
  expect(through([ramp(0, 4), ramp(7, 4), ramp(0, 3)], operator)).toEqual([window(0, 0), window(4, 8), window(0, 0)]);
});

test('flags the windows that hold bridged samples', () => {
  const windows = through([ramp(0, 4), ramp(5, 5)], bridgeGaps(), operator);
  expect(windows.map(({ bridged }) => bridged)).toEqual([false, true, true, false]);
});

test('ends at the same times at 256 Hz as at 200, also after a day', () => {
  const at = (rate) => through([ramp(86_400 * rate, rate, rate)], slidingWindow({ length: '150ms', step: '50ms' }));
  expect(at(256).map(({ seq, t }) => [seq, t])).toEqual(at(200).map(({ seq, t }) => [seq, t]));
  for (const { start, length, t } of at(256)) expect(Math.abs(start + length - t * 256)).toBeLessThanOrEqual(0.5);
});

test('any length, step, start and cutting gives the slices of the signal, which stay as they were', () => {
  const size = fc.integer({ min: 1, max: 40 });
  fc.assert(
    fc.property(size, size, fc.nat(50), fc.array(size, { minLength: 1 }), (length, step, first, cuts) => {
      const spans = { length: `${length}samples`, step: `${step}samples` } as const;
      const windows = through(cutBlocks([ramp(first, 300)], cuts), slidingWindow(spans));
      const starts = Array.from({ length: 400 }, (_, seq) => seq * step).filter(
        (at) => at >= first && at + length <= first + 300,
      );
      expect(windows.map(({ seq, data }) => [seq, data])).toEqual(
        starts.map((at) => [at / step, ramp(at, length).data]),
      );
    }),
  );
});

test('refuses lengths with no unit or no samples', () => {
  expect(() => slidingWindow({ length: 150, step: '50ms' } as never)).toThrow(/"length" is 150.*such as 150ms/);
  expect(() => slidingWindow({ length: '150ms', step: '0ms' })).toThrow(/"step".*above zero/);
  expect(() => through([ramp(0, 5, 10)], operator)).toThrow('holds no sample');
});
