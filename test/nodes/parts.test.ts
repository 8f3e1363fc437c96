import { identity } from 'rxjs';
import { expect, test } from 'vitest';
import { z } from 'zod';
import {
  applyGraph,
  defineClassifier,
  defineNode,
  parseModel,
  predict,
  stringifyModel,
  train,
} from '../../src/index.js';
import { recordings, through } from '../support/signals.js';

const node = { type: 'mine', input: 'samples', output: 'samples', operator: () => identity };

test.for([
  [{ type: undefined }, 'defineNode: "type" is missing'],
  [{ input: 'sample' }, 'defineNode "mine": "input" is "sample"; expected one of samples, windows'],
  [{ output: undefined }, 'defineNode "mine": "output" is missing'],
  [{ operator: undefined }, 'defineNode "mine": operator: expected a function'],
  [{ options: { gain: z.number() } }, 'z.strictObject'],
  [{ learned: {} }, 'learned: expected a schema'],
])('a node that cannot work is refused where it is defined (%#)', ([change, message]) => {
  expect(() => defineNode({ ...node, ...change })).toThrow(message);
});

test('a misspelt option is refused even if the schema would drop it', () => {
  const plugins = [defineNode({ ...node, options: z.object({ gain: z.number().default(1) }) })];
  expect(() => applyGraph({ nodes: [{ type: 'mine', gian: 2 }] }, { plugins })).toThrow('Did you mean "gain"?');
});

test('a classifier needs no more than a type, a fit and a scorer', async () => {
  const parts = { type: 'guess', fit: ({ classes }) => 1 / classes };
  expect(() => defineClassifier(parts)).toThrow('defineClassifier "guess": scorer: expected a function');

  const plugins = [defineClassifier({ ...parts, scorer: (share) => ({ score: (_, out) => out.fill(share) }) })];
  const window = { type: 'slidingWindow', length: '150ms', step: '50ms' };
  const takes = recordings();
  const model = await train({ nodes: [window, { type: 'features', features: ['mav'] }, 'guess'] }, takes, { plugins });
  const [first] = through(takes[0].blocks, predict(parseModel(stringifyModel(model), { plugins })));
  expect(first).toMatchObject({ label: 'fist', confidence: 1 / 3 });
});
