import { describe, expect, test } from 'vitest';
import { bridgeGaps, scale, selectChannels, selectStream } from '../../../src/index.js';
import { testBlock } from '../../../src/testing/index.js';
import { lifecycle, marbles } from '../../support/marbles.js';
import { through } from '../../support/signals.js';

const abc = testBlock(
  [
    [1, 2, 3],
    [4, 5, 6],
  ],
  { channels: ['a', 'b', 'c'] },
);

describe('selectChannels', () => {
  test(
    'picks by name and by number',
    lifecycle(
      selectChannels(['c', 1]),
      abc,
      testBlock(
        [
          [3, 1],
          [6, 4],
        ],
        { channels: ['c', 'a'] },
      ),
    ),
  );

  test('names a channel that is not there', () => {
    expect(() => through([abc], selectChannels([4]))).toThrow('has no channel 4. It has 1 to 3.');
    expect(() => through([abc], selectChannels(['A']))).toThrow('Did you mean "a"?');
  });
});

describe('selectStream', () => {
  test('keeps its stream', lifecycle(selectStream('signal'), abc, abc));
  test('drops others', lifecycle(selectStream('emg'), abc));
});

describe('scale', () => {
  const scaled = testBlock(
    [
      [0, 10, 200],
      [3, 40, 500],
    ],
    { channels: ['a', 'b', 'c'] },
  );
  test('adds, then multiplies', lifecycle(scale({ offset: -1, gain: [1, 10, 100] }), abc, scaled));

  test('wants a value for each channel', () => {
    expect(() => through([abc], scale({ gain: [1, 2] }))).toThrow(
      '"gain" has 2 values, but stream "signal" has 3 channels',
    );
  });
});

describe('bridgeGaps', () => {
  test('leaves a whole stream alone', lifecycle(bridgeGaps(), abc, abc));

  test(
    'holds the last sample over a short gap, and leaves a long one',
    marbles((m) => {
      const blocks = { a: testBlock([1, 2]), b: testBlock([3], { start: 4 }), c: testBlock([4], { start: 8 }) };
      const x = { ...testBlock([2, 2], { start: 2 }), bridged: true };
      m.expect(m.cold('a-b----c|', blocks).pipe(bridgeGaps('2ms'))).toBeObservable('a-(xb)-c|', { ...blocks, x });
    }),
  );

  test('treats a sample with one bad value as missing', () => {
    const output = through(
      [
        testBlock([
          [1, 2],
          [3, Number.POSITIVE_INFINITY],
          [5, 6],
        ]),
      ],
      bridgeGaps(),
    );
    expect(output).toEqual([
      testBlock([[1, 2]]),
      { ...testBlock([[1, 2]], { start: 1 }), bridged: true },
      testBlock([[5, 6]], { start: 2 }),
    ]);
  });
});
