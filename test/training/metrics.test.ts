import { expect, test } from 'vitest';
import { combineScores, scoreTracks } from '../../src/training/scoring/metrics.js';
import expected from '../fixtures/metrics/expected.json';

test('equal those of scikit-learn', () => {
  const scores = scoreTracks([expected], expected.labels, 'rest');
  for (const [name, share] of Object.entries(expected.shares)) expect(scores[name], name).toBeCloseTo(share, 12);
  expect(scores.classes.map(({ f1 }) => f1)).toEqual(expected.classF1.map((f1) => expect.closeTo(f1, 12)));
  expect(scores.confusion).toEqual(expected.confusion);
});

test('instability is never below zero, and does not count changes between recordings', () => {
  const track = (truth, decided) => ({ truth: [...truth], decided: [...decided] });
  expect(scoreTracks([track('aabb', 'aaaa')], ['a', 'b'])).toMatchObject({ instability: 0, activeError: null });
  expect(scoreTracks([track('aa', 'aa'), track('aa', 'bb')], ['a', 'b']).instability).toBe(0);
});

test('parts count equally in the mean, and by their windows when pooled', () => {
  const right = scoreTracks([{ truth: ['a', 'a', 'a'], decided: ['a', 'a', 'a'] }], ['a', 'b']);
  const wrong = scoreTracks([{ truth: ['b'], decided: ['a'] }], ['a', 'b']);
  expect(combineScores([right, wrong])).toMatchObject({
    accuracy: 0.5,
    pooledAccuracy: 0.75,
    confusion: [
      [3, 0],
      [1, 0],
    ],
  });
});
