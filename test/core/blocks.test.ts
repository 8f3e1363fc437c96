import { expect, test } from 'vitest';
import { sampleBlock, streamInfo } from '../../src/index.js';

test('a stream numbers its unnamed channels, and tells repeated names apart', () => {
  expect(streamInfo({ rate: 200, channels: ['EMG', '', 'EMG'] })).toEqual({
    name: 'signal',
    rate: 200,
    channels: ['EMG', 'ch2', 'EMG (2)'],
  });
});

test.for([
  [{ rate: '200', channels: 2 }, 'the rate is "200"; expected a number'],
  [{ rate: 0, channels: 2 }, 'must be above 0'],
  [{ rate: 200 }, 'a stream has from 1 to'],
  [{ rate: 200, channels: 2, units: ['mV'] }, '1 units for 2 channels'],
])('%j is no stream', ([options, message]) => {
  expect(() => streamInfo(options)).toThrow(message);
});

test('a block holds its rows one after another, from a whole index', () => {
  const stream = streamInfo({ rate: 200, channels: 2 });
  expect(
    sampleBlock(stream, 7, [
      [1, 2],
      [3, 4],
    ]),
  ).toEqual({ stream, start: 7, length: 2, data: Float64Array.of(1, 2, 3, 4) });
  expect(() => sampleBlock(stream, 7, [[1, 2], [3]])).toThrow('sample 8: 1 values, expected 2');
  expect(() => sampleBlock(stream, 0.035, [[1, 2]])).toThrow('the index of its first sample');
});

test('null is a missing value, not a zero', () => {
  expect([...sampleBlock(streamInfo({ rate: 200, channels: 2 }), 0, [[3, null]]).data]).toEqual([3, Number.NaN]);
});
