import { expect, test } from 'vitest';
import { classify, fitClassifier, kernelLda, kernelRidge } from '../../../src/index.js';
import expected from '../../fixtures/spatial/expected.json';
import { expectRowsClose, outputs, runsOf } from '../../support/vectors.js';

const { rows, labels, test: fresh, exactRidge, ridgeOn12, ldaOn12 } = expected.kernelMachines;
const runs = runsOf(rows, labels);

async function probabilities(method, training, vectors = fresh) {
  return outputs(classify(await fitClassifier(method, training)), vectors).map((decision) => decision.probabilities);
}

test('kernelRidge with a centre for each window is the KernelRidge of scikit-learn', async () => {
  expectRowsClose(await probabilities(kernelRidge(), runs), exactRidge, 2e-3);
});

test('kernelRidge on a few centres equals NumPy', async () => {
  expectRowsClose(await probabilities(kernelRidge({ centers: 12 }), runs), ridgeOn12, 5e-4);
});

test('kernelLda with an augmented copy equals NumPy', async () => {
  const turned = rows.map((row) => [row.at(-1), ...row.slice(0, -1)]);
  const copies = runsOf(turned, labels).map((run) => ({ ...run, copy: 1 }));
  expectRowsClose(await probabilities(kernelLda({ centers: 12 }), [...runs, ...copies]), ldaOn12, 5e-4);
});

test('kernelRidge is unsure of a vector far from all training data', async () => {
  expectRowsClose(await probabilities(kernelRidge(), runs, [[0, 0, 0, 0, 0]]), [[1 / 3, 1 / 3, 1 / 3]], 1e-9);
});

test('features that never vary give a warning', async () => {
  const warnings = [];
  await fitClassifier(kernelRidge(), runsOf([[1], [1]], [0, 1]), { warn: (message) => warnings.push(message) });
  expect(warnings).toEqual([expect.stringContaining('no feature varies')]);
});
