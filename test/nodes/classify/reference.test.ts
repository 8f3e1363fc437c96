import { describe, expect, it } from 'vitest';
import { classify, fitClassifier } from '../../../src/nodes/classify/classify.js';
import { knn, lda, naiveBayes, qda, randomForest, svm } from '../../../src/nodes/classify/index.js';
import { expectRowsClose, outputs, reference, runsOf } from '../../support/vectors.js';

const { x, y, test } = reference;
const runs = runsOf(x, y);

async function probabilitiesOf(method, training = runs, rows = test) {
  return outputs(classify(await fitClassifier(method, training)), rows).map(({ probabilities }) => probabilities);
}

describe('against scikit-learn and NumPy', () => {
  it.each([
    ['lda', lda(), 1e-7],
    ['shrunkLda', lda({ shrinkage: 0.3 }), 1e-7],
    ['qda', qda(), 1e-6],
    ['naiveBayes', naiveBayes(), 1e-7],
    ['knn', knn(), 1e-12],
    // Two forests of 3,000 trees differ by chance, with a standard error of up to 0.013.
    ['randomForest', randomForest({ trees: 3000 }), 0.05],
  ])('%s gives the same probabilities', async (name, method, tolerance) => {
    expectRowsClose(await probabilitiesOf(method), reference[name], tolerance);
  });

  it('lda chooses its shrinkage from the spread between repetitions', async () => {
    const repetitions = runs.flatMap(({ label, items }) =>
      items.filter(({ seq }) => seq % 5 === 0).map(({ seq }) => ({ label, items: items.slice(seq, seq + 5) })),
    );
    const { parameters } = await fitClassifier(lda({ shrinkage: 'auto' }), repetitions);
    expect(parameters.shrinkage).toBeCloseTo(reference.automaticShrinkage, 9);
    expect(parameters.shrinkage).toBeLessThan(1);
  });

  describe.each([
    ['rbf', { cost: 1 }, { gamma: reference.gamma }],
    ['linear', { cost: 0.5 }, {}],
  ])('svm with the %s kernel', (kernel, options, fixedGamma) => {
    const { labels, binary } = reference[kernel];

    it('takes the same decisions, wherever the vote is not tied', async () => {
      const decisions = outputs(classify(await fitClassifier(svm({ kernel, ...options }), runs)), test);
      expect(labels.filter((label) => label >= 0).length).toBeGreaterThan(30);
      expect(decisions.map(({ label }, i) => (labels[i] < 0 ? -1 : Number(label)))).toEqual(labels);
    });

    it('has log odds in proportion to the decision function', async () => {
      const probabilities = await probabilitiesOf(svm({ kernel, ...options, ...fixedGamma }), runs.slice(0, 2));
      const logOdds = probabilities.map(([first, second]) => Math.log(second / first));
      const slope = Math.hypot(...logOdds) / Math.hypot(...binary);
      expectRowsClose([logOdds.map((value) => value / slope)], [binary], 0.01);
    });
  });

  it.each([
    ['lda', lda()],
    ['lda with automatic shrinkage', lda({ shrinkage: 'auto' })],
    ['qda', qda()],
    ['naiveBayes', naiveBayes()],
    ['randomForest', randomForest()],
  ])('%s does not depend on the scale of the features', async (_, method) => {
    const rescale = (row) => row.map((value, j) => value * 2 ** (100 * j - 200));
    const scaled = await probabilitiesOf(method, runsOf(x.map(rescale), y), test.map(rescale));
    expectRowsClose(scaled, await probabilitiesOf(method), 1e-9);
  });

  it.each([
    ['lda', lda()],
    ['qda', qda()],
  ])('%s is not changed by a flat or a duplicated feature', async (name, method) => {
    const training = runsOf(
      x.map((row) => [...row, 32768.1, row[0]]),
      y,
    );
    const rows = test.map((row) => [...row, 5, row[0]]);
    expectRowsClose(await probabilitiesOf(method, training, rows), reference[name], 1e-5);
  });
});
