import { expect, test } from 'vitest';
import { filterBank } from '../../../src/index.js';
import { cutBlocks, testBlock } from '../../../src/testing/index.js';
import expected from '../../fixtures/spatial/expected.json';
import { lifecycle, marbles } from '../../support/marbles.js';
import { rowsOf, through } from '../../support/signals.js';
import { expectRowsClose } from '../../support/vectors.js';

const { input, cases } = expected.filterBank;
const [head, tail] = cutBlocks(through([testBlock([1, 2, 3, 4])], filterBank()), [2]);

test.for(cases)('$bands bands at $rate Hz equal SciPy', ({ rate, bands, output }) => {
  const blocks = cutBlocks([testBlock(input, { rate })], [1, 7, 20]);
  expectRowsClose(rowsOf(through(blocks, filterBank({ bands }))), output, 1e-7);
});

test('passes on the end, errors and unsubscription', lifecycle(filterBank(), testBlock([1, 2]), head));

test(
  'carries its state from block to block, and starts afresh after a gap',
  marbles((m) => {
    const blocks = { a: testBlock([1, 2]), b: testBlock([3, 4], { start: 2 }), c: testBlock([1, 2], { start: 9 }) };
    const outputs = { x: head, y: tail, z: { ...head, start: 9 } };
    m.expect(m.cold('a-b-c|', blocks).pipe(filterBank())).toBeObservable('x-y-z|', outputs);
  }),
);

test('names the bands of each channel', () => {
  const [{ stream }] = through([testBlock([[1, 2]], { channels: ['a', 'b'] })], filterBank({ bands: 2 }));
  expect(stream).toMatchObject({ channels: ['a.band1', 'a.band2', 'b.band1', 'b.band2'], bands: 2 });
});

test('gives the same bits for a long block as for short ones, and exactly 0 for a flat channel', () => {
  const block = testBlock(Array.from({ length: 1000 }, (_, i) => [Math.sin(i * i), 1023.7, i % 7]));
  const rows = rowsOf(through([block], filterBank()));
  expect(rowsOf(through(cutBlocks([block], [3]), filterBank()))).toEqual(rows);
  expect(rows.flatMap((row) => row.slice(4, 8)).every((value) => value === 0)).toBe(true);
});

test('takes a value that is not finite for a gap', () => {
  expect(through([testBlock([1, 2, Number.NaN, 1, 2])], filterBank())).toEqual([head, { ...head, start: 3 }]);
});
