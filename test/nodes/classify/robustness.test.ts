import { describe, expect, it, vi } from 'vitest';
import { Random } from '../../../src/math/random.js';
import { classify, fitClassifier } from '../../../src/nodes/classify/classify.js';
import {
  kernelLda,
  kernelRidge,
  knn,
  lda,
  naiveBayes,
  qda,
  randomForest,
  svm,
} from '../../../src/nodes/classify/index.js';
import { classifierNode } from '../../../src/nodes/classify/node.js';
import { damaged, outputs, reference, runsOf } from '../../support/vectors.js';

const METHODS = {
  lda: lda(),
  'lda, automatic shrinkage': lda({ shrinkage: 'auto' }),
  qda: qda(),
  naiveBayes: naiveBayes(),
  knn: knn(),
  'svm, rbf': svm(),
  'svm, linear': svm({ kernel: 'linear' }),
  kernelRidge: kernelRidge(),
  kernelLda: kernelLda(),
  randomForest: randomForest({ trees: 30 }),
};

/** Classes that lie well apart in every feature. */
function clusters(seed, sizes, columns, change = (row) => row) {
  const random = new Random(seed);
  const labels = sizes.flatMap((size, k) => Array(size).fill(k));
  const rows = labels.map((k) =>
    change(
      Array.from({ length: columns }, (_, j) => 8 * ((k + j) % 3) + random.normal()),
      k,
    ),
  );
  return { rows, labels };
}

const AWKWARD = {
  'a flat feature': [[20, 20, 20], 3, (row) => [...row, 0, 1e9 + 0.1]],
  'a duplicated feature': [[20, 20, 20], 3, (row) => [...row, row[0], row[0] + row[1]]],
  'a feature that is flat within each class': [[20, 20, 20], 3, (row, k) => [...row, k]],
  'a large offset': [[20, 20, 20], 3, (row) => row.map((value) => value + 1e10)],
  'wildly different scales': [[20, 20, 20], 3, ([a, b, c]) => [a * 1e-12, b, c * 1e12]],
  'more features than rows': [[6, 6, 6], 61],
};

async function fitAndSave({ definition, options }, rows, labels, seed = 1) {
  const node = classifierNode(definition);
  const learned = await node.fit(runsOf(rows, labels), options, { seed });
  const loaded = node.learned.parse(JSON.parse(JSON.stringify(learned)));
  return { node, learned, loaded, decide: (data, items) => outputs(node.operator(options, data), items) };
}

function expectSound(decisions) {
  for (const { probabilities, confidence, label, classes } of decisions) {
    expect(probabilities.reduce((sum, value) => sum + value)).toBeCloseTo(1, 9);
    expect(Math.min(...probabilities)).toBeGreaterThanOrEqual(0);
    expect(confidence).toBe(Math.max(...probabilities));
    expect(confidence).toBe(probabilities[classes.indexOf(label)]);
  }
}

describe.each(Object.entries(METHODS))('%s', (_, method) => {
  it.each(Object.entries(AWKWARD))('tells classes apart despite %s', async (_, [sizes, columns, change]) => {
    const { rows, labels } = clusters(1, sizes, columns, change);
    const fresh = clusters(2, [10, 10, 10], columns, change);
    const { decide, loaded } = await fitAndSave(method, rows, labels);
    const decisions = decide(loaded, fresh.rows);
    expectSound(decisions);
    expect(decisions.map(({ label }) => Number(label))).toEqual(fresh.labels);
  });

  it.each([
    ['a class with one window', clusters(1, [20, 20, 1], 3)],
    ['one window in every class', clusters(1, [1, 1], 3)],
    ['nothing but flat features', clusters(1, [9, 5, 5], 3, () => [1, 2, 3])],
    ['huge features', clusters(1, [9, 9], 3, (row) => row.map((value) => value * 1e130))],
    ['tiny features', clusters(1, [9, 9], 3, (row) => row.map((value) => value * 1e-200))],
  ])('gives probabilities with %s', async (_, { rows, labels }) => {
    const { decide, loaded } = await fitAndSave(method, rows, labels);
    expectSound(decide(loaded, [...rows, [4, 4, 4]]));
  });

  it('gives a sound decision or none on features that overflow', async () => {
    const { decide, loaded } = await fitAndSave(method, reference.x, reference.y);
    const [before, extreme, after] = decide(loaded, [
      reference.test[0],
      [1e308, -1e308, 1e308, 1e308, 0],
      reference.test[0],
    ]);
    if (extreme.label === null) expect([...extreme.probabilities, extreme.confidence]).toEqual([0, 0, 0, 0, 0]);
    else expectSound([extreme]);
    expect(after.probabilities).toEqual(before.probabilities);
  });

  it('learns the same again, and gives the same bits after a trip through JSON', async () => {
    const rows = reference.x.map((row) => [...row, -0]);
    const { decide, learned, loaded } = await fitAndSave(method, rows, reference.y);
    expect(loaded).toEqual(learned);
    expect(decide(loaded, rows)).toEqual(decide(learned, rows));
    expect((await fitAndSave(method, rows, reference.y)).learned).toEqual(learned);
  });

  it('refuses learned data whose lists do not fit together', async () => {
    const { node, learned, decide } = await fitAndSave(method, reference.x, reference.y);
    const accepted = [...damaged(learned)].filter((data) => node.learned.safeParse(data).success);
    // Only a forest with a tree more or less, and an SVM with a spare vector, are still whole models.
    expect(accepted).toHaveLength({ randomForest: 2, svm: 1 }[node.type] ?? 0);
    for (const data of accepted) expectSound(decide(data, reference.test));
    expect(node.learned.safeParse({ ...learned, features: 4 }).success).toBe(false);
    expect(node.learned.safeParse({ ...learned, classes: ['a', 'b', 'c'] }).success).toBe(false);
  });
});

describe('a damaged model', () => {
  it.each([
    ['a tree with a cycle', 'randomForest', ({ trees }) => trees[0].next.fill(0, 0, 1)],
    ['a child beyond the tree', 'randomForest', ({ trees }) => trees[0].next.fill(1e6, 0, 1)],
    ['a split on no feature', 'randomForest', ({ trees }) => trees[0].feature.fill(5, 0, 1)],
    ['a leaf of no class', 'randomForest', ({ trees }) => trees[0].next.fill(4, -1)],
    ['a neighbour of no class', 'knn', ({ labels }) => labels.fill(0.5, 0, 1)],
    ['a missing support vector', 'svm, rbf', ({ machines }) => machines[0][0].support.fill(1e6)],
    ['a singular covariance', 'qda', ({ factors }) => factors[0][0].fill(0)],
  ])('is refused for %s', async (_, name, damage) => {
    const { node, loaded } = await fitAndSave(METHODS[name], reference.x, reference.y);
    damage(loaded.parameters);
    expect(node.learned.safeParse(loaded).success).toBe(false);
  });
});

describe('warnings', () => {
  const unequal = clusters(1, [9, 9], 2, ([a, b]) => [a, b * 1e6]);
  const overlapping = { rows: reference.x.map((row) => row.map((value) => value * 1e5)), labels: reference.y };

  it.each([
    [lda(), clusters(1, [3, 3], 9), 'lda: 6 windows are too few for 9 features'],
    [qda(), clusters(1, [20, 3], 9), 'qda: 1 of 2 classes have too few windows'],
    [knn(), clusters(1, [2, 2], 2), 'knn: 5 neighbors were asked of 4 windows'],
    [knn(), unequal, 'Standardize them first'],
    [svm(), unequal, 'Standardize them first'],
    [svm({ kernel: 'linear' }), overlapping, 'svm: training did not converge'],
  ])('tell of data that does not suit the method (%#)', async (method, { rows, labels }, message) => {
    const warn = vi.fn();
    await fitClassifier(method, runsOf(rows, labels), { warn });
    expect(warn).toHaveBeenCalledWith(expect.stringContaining(message));
  });

  it.each(Object.entries(METHODS))('are not given by %s on ordinary data', async (_, method) => {
    const warn = vi.fn();
    expectSound(
      outputs(classify(await fitClassifier(method, runsOf(reference.x, reference.y), { warn })), reference.test),
    );
    expect(warn).not.toHaveBeenCalled();
  });
});
