import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compare, evaluate, readyMadeGraph, train } from '../../src/index.js';
import { needsData } from '../support/needs.js';

// The expected accuracies, in percent, are scikit-learn's at its defaults.
const HUDGINS_3DC = [89.26, 80.7, 78.39, 86.96];
const within = (results, expected, points) => {
  expect(results).toHaveLength(expected.length);
  for (const [i, { accuracy }] of results.entries())
    expect(Math.abs(100 * accuracy - expected[i])).toBeLessThan(points);
};
const hudginsWith = (...more) => ({ nodes: [...readyMadeGraph('hudgins').nodes.slice(0, 2), 'standardize', ...more] });

test('the classifiers give the reference accuracies on 3DC', async (context) => {
  const data = join(needsData(context, '3dc'), 'Participant{subject}/{set}/EMG/3dc_EMG_gesture_{rep}_{label}.txt');
  const cases = [
    ['hudgins', HUDGINS_3DC, 0.1],
    [hudginsWith({ type: 'spectralRegression', ridge: 1e-9 }, 'lda'), HUDGINS_3DC, 0.1],
    [hudginsWith({ type: 'pca', components: 20 }, 'lda'), [83.28, 79.73, 74.01, 84.23], 0.3],
    [hudginsWith('qda'), [77.61, 81.16, 73.2, 86.52], 0.3],
    [hudginsWith('naiveBayes'), [64.97, 75.18, 66.44, 59.83], 0.3],
    [hudginsWith('knn'), [78.34, 80.8, 73.06, 76.06], 0.3],
    [hudginsWith('svm'), [87.01, 84.62, 80.32, 87.22], 1],
    [hudginsWith({ type: 'svm', kernel: 'linear' }), [85.82, 84.76, 76.99, 88.45], 1],
  ] as const;
  const graphs = [...cases.map(([graph]) => graph), hudginsWith('randomForest'), hudginsWith('mlp')];
  const { results } = await compare(graphs, data, { rate: 1000, train: { set: 'train' }, per: 'subject' });

  expect(results[0].groups.map(({ windows }) => windows)).toEqual([4096, 5021, 4198, 4140]);
  for (const [i, [, expected, points]] of cases.entries()) within(results[i].groups, expected, points);
  expect(100 * results.at(-2).accuracy).toBeGreaterThan(83.31 - 1.5);
  expect(100 * results.at(-1).accuracy).toBeGreaterThan(84.91 - 1.5);
});

test('hudgins gives the reference accuracies on the Myo set', async (context) => {
  const result = await evaluate('hudgins', needsData(context, 'myo'), { rate: 200, leaveOneOut: 'trial' });
  expect(result).toMatchObject({ windows: 3480, rest: 'No_Motion' });
  within(result.groups[0].folds, [98.45, 100, 99.83, 98.1, 100, 98.79], 0.1);
});

test('NinaPro is evaluated as it is, with rest in every fold', async (context) => {
  const { groups } = await evaluate('hudgins', join(needsData(context, 'ninapro'), 'S1_A1_E1.mat'), {
    rate: 100,
    leaveOneOut: 'rep',
  });
  expect(groups[0].folds).toHaveLength(10);
  for (const { classes } of groups[0].folds) expect(classes.filter(({ windows }) => windows > 0)).toHaveLength(13);
});

test('a file with a label column and uneven times trains as it is', async (context) => {
  expect((await train('hudgins', needsData(context, 'formats/uci-gestures.txt'))).labels).toEqual([
    '0',
    '1',
    '2',
    '3',
    '4',
  ]);
});
