import { identity } from 'rxjs';
import { expect, test } from 'vitest';
import { defineNode, evaluate, readyMadeGraph, train } from '../../src/index.js';
import { recordings } from '../support/signals.js';

const graph = { nodes: ['mine', ...readyMadeGraph('hudgins').nodes] };
const learning = (learned) => ({
  plugins: [
    defineNode({ type: 'mine', input: 'samples', output: 'samples', fit: () => learned, operator: () => identity }),
  ],
});

test.for([
  ['a Float64Array', { gains: Float64Array.of(2) }],
  ['a Map', [new Map()]],
  ['Infinity', { rows: [[1, 1 / 0]] }],
  ['a value of type undefined', [undefined]],
  ['nothing', undefined],
])('a node that learns %s is refused, in evaluation too', async ([fault, learned]) => {
  for (const job of [train, evaluate]) {
    await expect(job(graph, recordings(), learning(learned))).rejects.toThrow(`node "mine": it learned ${fault},`);
  }
});

test('plain data is saved as it is', async () => {
  const learned = { gains: [2, null], name: 'x', on: true, absent: undefined };
  expect((await train(graph, recordings(), learning(learned))).learned.mine).toEqual(learned);
});
