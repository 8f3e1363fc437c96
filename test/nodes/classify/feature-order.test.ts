import { expect, test } from 'vitest';
import {
  classify,
  fitClassifier,
  fitPca,
  fitSpectralRegression,
  fitStandardize,
  lda,
  reduce,
} from '../../../src/index.js';
import { testFeatures } from '../../../src/testing/index.js';
import { outputs } from '../../support/vectors.js';

const runs = ['fist', 'open'].map((label, k) => ({
  label,
  items: [0, 1, 2, 3].map((seq) => testFeatures(seq, { rms: 10 * k + seq, wl: seq ** 2 })),
}));

test.for([
  ['standardize', async () => reduce(fitStandardize(runs))],
  ['pca', async () => reduce(fitPca(runs, { components: 1 }))],
  ['spectralRegression', async () => reduce(fitSpectralRegression(runs))],
  ['lda', async () => classify(await fitClassifier(lda(), runs))],
])('%s refuses its features in another order, but takes other names', async ([type, fit]) => {
  const operator = await fit();
  expect(() => outputs(operator, [testFeatures(0, { wl: 1, rms: 2 })])).toThrow(
    `${type}: feature 1 is wl, but was rms in training`,
  );
  expect(outputs(operator, [testFeatures(0, { a: 2, b: 1 })])).toHaveLength(1);
});

test('a classifier that went through JSON needs its method again', async () => {
  const saved = JSON.parse(JSON.stringify(await fitClassifier(lda(), runs)));
  expect(() => classify(saved)).toThrow('{ ...saved, method: lda() }');
  expect(outputs(classify({ ...saved, method: lda() }), runs[1].items)[0].label).toBe('open');
  await expect(fitClassifier(lda, runs)).rejects.toThrow('as in lda()');
});
