import { map } from 'rxjs';
import { expect, test } from 'vitest';
import { defineNode, filterBank, predict, rotateChannels, train } from '../../../src/index.js';
import { testBlock } from '../../../src/testing/index.js';
import { lifecycle } from '../../support/marbles.js';
import { rowsOf, through } from '../../support/signals.js';

test(
  'rotateChannels passes on the end, errors and unsubscription',
  lifecycle(rotateChannels(1), testBlock([[1, 2, 3, 4]]), testBlock([[4, 1, 2, 3]])),
);

test('rotateChannels turns backwards and beyond a full turn, but only by whole places', () => {
  expect(rowsOf(through([testBlock([[1, 2, 3, 4]])], rotateChannels(-5)))).toEqual([[2, 3, 4, 1]]);
  expect(() => rotateChannels(0.5)).toThrow('rotateChannels');
});

test('rotateChannels turns the bands of an electrode together', () => {
  const blocks = [testBlock([0, 1].map((i) => [i, 2 * i, 3 * i, 4 * i]))];
  expect(through(blocks, filterBank(), rotateChannels(1))).toEqual(through(blocks, rotateChannels(1), filterBank()));
});

/** The first sample of each copy that reaches a learning node after `node`, and of what reaches it live. */
async function copiesAfter(node, sample) {
  const seen = { training: [], live: undefined };
  const spy = defineNode({
    type: 'spy',
    input: 'samples',
    output: 'samples',
    fit(runs) {
      for (const { label, copy, items } of runs) if (label === 'a') seen.training[copy] = rowsOf(items)[0];
      return null;
    },
    operator: () =>
      map((block) => {
        seen.live = rowsOf([block])[0];
        return block;
      }),
  });
  const blockOf = (gain) => testBlock(Array.from({ length: 8 }, (_, i) => sample.map((x) => gain * x + i)));
  const window = { type: 'slidingWindow', length: '2ms', step: '1ms' };
  const graph = { nodes: [node, 'spy', window, { type: 'features', features: ['mav'] }, 'lda'] };
  const data = ['a', 'b'].map((label, k) => ({ label, blocks: [blockOf(1 + k)] }));
  through([blockOf(1)], predict(await train(graph, data, { plugins: [spy] })));
  return { training: seen.training.map(String), live: String(seen.live) };
}

test.for([
  ['augmentRotation', [1, 2, 3, 4], ['2,3,4,1', '4,1,2,3']],
  [{ type: 'augmentRotation', places: 5 }, [1, 2, 3, 4], ['2,3,4,1', '4,1,2,3', '3,4,1,2']],
  ['augmentRotation', [1, 2, 3], []],
  [{ type: 'augmentGain', factor: 2 }, [2, 4], ['1,2', '4,8']],
])('%j on %j adds copies in training, and changes nothing live', async ([node, sample, copies]) => {
  expect(await copiesAfter(node, sample)).toEqual({ training: [String(sample), ...copies], live: String(sample) });
});
