import { map } from 'rxjs';
import { describe, expect, test } from 'vitest';
import {
  defineNode,
  evaluate,
  fitStrength,
  majorityVote,
  predict,
  probabilityAverage,
  readyMadeGraph,
  reject,
  strength,
  train,
} from '../../../src/index.js';
import { strengthNode } from '../../../src/nodes/control/strength.js';
import { testBlock, testDecision, testFeatures } from '../../../src/testing/index.js';
import { lifecycle, marbles } from '../../support/marbles.js';
import { recordings, rowsOf, through } from '../../support/signals.js';

const decision = (seq, fist) => testDecision(seq, { fist, open: 1 - fist });
const [WINDOW, FEATURES] = readyMadeGraph('hudgins').nodes;

describe('reject', () => {
  test('keeps a label at the threshold', lifecycle(reject(0.75), decision(0, 0.75), decision(0, 0.75)));
  test('takes one below it', lifecycle(reject(0.8), decision(0, 0.75), { ...decision(0, 0.75), label: null }));

  test('takes the strength with it', () => {
    expect(through([{ ...decision(0, 0.6), strength: 0.9 }], reject(0.8))).toMatchObject([
      { label: null, raw: 'fist', strength: 0 },
    ]);
  });

  test('a vote that ties does not let a rejection win', () => {
    const output = through([decision(0, 0.9), decision(1, 0.6), decision(2, 0.6)], reject(0.8), majorityVote(3));
    expect(output.map(({ label }) => label)).toEqual(['fist', 'fist', null]);
  });

  test('refuses a percentage', () => {
    expect(() => reject(70)).toThrow('expected a probability from 0 to 1');
  });
});

describe('probabilityAverage', () => {
  test(
    'passes on the end, errors and unsubscription',
    lifecycle(probabilityAverage(3), decision(0, 0.75), decision(0, 0.75)),
  );

  test(
    'lets a sure window outweigh an unsure one, forgets, and starts afresh after a gap',
    marbles((m) => {
      const source = m.cold('abc-d|', {
        a: decision(0, 1),
        b: decision(1, 0.25),
        c: decision(2, 0.25),
        d: decision(4, 0.75),
      });
      const output = source.pipe(
        probabilityAverage(2),
        map(({ label, raw, confidence }) => [label, raw, confidence]),
      );
      const values = {
        a: ['fist', 'fist', 1],
        b: ['fist', 'open', 0.625],
        c: ['open', 'open', 0.75],
        d: ['fist', 'fist', 0.75],
      };
      m.expect(output).toBeObservable('abc-d|', values);
    }),
  );

  test('gives no label where there was none', () => {
    expect(through([decision(0, 1), decision(1, 0.6)], reject(0.8), probabilityAverage(2))[1].label).toBeNull();
  });
});

describe('strength', () => {
  const amplitudes = (a, b = 0) => testFeatures(0, { a, b });
  const runs = [
    { label: 'fist', items: [3, 6, 9].map((a) => amplitudes(a)) },
    { label: 'open', items: [amplitudes(1)] },
  ];
  const operator = strength(fitStrength(runs, { rest: 'open' }));
  const fist = decision(0, 1);

  test(
    'passes on the end, errors and unsubscription',
    lifecycle(operator, [fist, amplitudes(5)], { ...fist, strength: 0.5 }),
  );

  test('runs from rest to the strongest training, and ignores channels that the movement does not use', () => {
    const inputs = [amplitudes(0), amplitudes(3, 100), amplitudes(50), amplitudes(Number.NaN)].map((vector) => [
      fist,
      vector,
    ]);
    expect(through([...inputs, [decision(0, 0), amplitudes(9)]], operator).map((each) => each.strength)).toEqual([
      0, 0.25, 1, 0, 0,
    ]);
  });

  test('refuses a scale that does not fit, whichever movement comes first', () => {
    const [movement] = fitStrength(runs, { rest: 'open' });
    const short = { ...movement, label: 'flex', pattern: [1] };
    expect(() => strengthNode.learned.parse([movement, short])).toThrow('do not agree');
    expect(() => through([[fist, amplitudes(1)]], strength([short]))).toThrow('has 2 features, expected 1');
  });

  test('in a graph, rises with effort', async () => {
    const effort = { type: 'features', name: 'effort', input: 'slidingWindow', features: ['mav'] };
    const model = await train(
      { nodes: [WINDOW, FEATURES, 'lda', effort, { type: 'strength', input: ['lda', 'effort'] }] },
      recordings(),
    );
    const rows = rowsOf(recordings({ seed: 7 })[0].blocks);
    const [weak, firm] = [0.8, 1.1].map((gain) =>
      through(
        [
          testBlock(
            rows.map((row) => row.map((value) => gain * value)),
            { rate: 200 },
          ),
        ],
        predict(model),
      ),
    );
    const both = weak.flatMap((each, i) =>
      each.label === 'fist' && firm[i].label === 'fist' ? [[each.strength, firm[i].strength]] : [],
    );
    expect(both.length).toBeGreaterThan(20);
    for (const [less, more] of both) expect(0 < less && less <= more && more <= 1).toBe(true);
  });
});

test('dropIdleStart keeps a late start out of training, but not out of testing', async () => {
  const takes = recordings();
  const idle = rowsOf(takes[2].blocks).slice(0, 100);
  const late = takes.map((take) => ({
    ...take,
    blocks: [testBlock([...idle, ...rowsOf(take.blocks)], { rate: 200 })],
  }));
  const spy = defineNode({
    type: 'spy',
    input: 'features',
    output: 'features',
    fit: (runs) => runs.map(({ label, items }) => [label, items[0].t]),
    operator: () => (vectors) => vectors,
  });
  const graph = { nodes: [WINDOW, 'dropIdleStart', FEATURES, 'spy', 'lda'] };
  const { learned } = await train(graph, late, { plugins: [spy] });
  expect(learned.spy).toHaveLength(12);
  for (const [label, t] of learned.spy)
    expect(label === 'rest' ? t === 0.15 : t > 0.5 && t <= 0.7, `${label} ${t}`).toBe(true);
  expect((await evaluate(graph, late, { plugins: [spy] })).windows).toBe(12 * 48);
});
