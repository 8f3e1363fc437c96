import { describe, expect, test } from 'vitest';
import { fitEqualizeChannels, fitStandardizeBlock, reduce } from '../../../src/index.js';
import { cutBlocks, testBlock } from '../../../src/testing/index.js';
import { expectRowsClose, outputs, runsOf } from '../../support/vectors.js';

describe('fitEqualizeChannels', () => {
  const block = testBlock(Array.from({ length: 400 }, (_, i) => [(-1) ** i, 512 + 7 * (-1) ** i, 0.1]));
  const fit = (items, options?) => fitEqualizeChannels([{ label: 'a', items }], options).gain;

  test('inverts each amplitude, whatever the offset, and silences a flat channel', () => {
    expectRowsClose([fit([block])], [[1, 1 / 7, 0]], 1e-12);
  });

  test('can give all channels one gain', () => {
    expectRowsClose([fit([block], { shared: true })], [Array(3).fill(Math.sqrt(3 / 50))], 1e-12);
  });

  test('does not depend on the blocks', () => {
    expect(fit(cutBlocks([block], [1, 13]))).toEqual(fit([block]));
  });

  test('refuses too little signal', () => {
    expect(() => fit([testBlock([1, 2])])).toThrow('no training recording has 150 ms without a gap');
  });
});

describe('fitStandardizeBlock', () => {
  test('scales all features alike, by their pooled spread within classes', () => {
    // The pooled variances are 18 and 32.
    const rows = [-1, 1].flatMap((k) => [-1, 1].map((side) => [10 * k + 3 * side, 4 * side, 5]));
    const projection = fitStandardizeBlock(runsOf(rows, ['a', 'a', 'b', 'b']), { weight: 0.5 });
    const [{ values }] = outputs(reduce(projection), [[2, 4, 5]]);
    expectRowsClose([values], [[1 / Math.sqrt(50), 2 / Math.sqrt(50), 0]], 1e-12);
  });

  test('silences a block that is flat', () => {
    const projection = fitStandardizeBlock(runsOf([[3], [3]], ['a', 'b']));
    expect([...outputs(reduce(projection), [[9]])[0].values]).toEqual([0]);
  });
});
