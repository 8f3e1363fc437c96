import fc from 'fast-check';
import { expect, it } from 'vitest';
import { forestScorer } from '../../../src/math/classifiers/forest.js';
import { growTrees, LEAF } from '../../../src/math/classifiers/trees.js';
import { Random } from '../../../src/math/random.js';
import { reference } from '../../support/vectors.js';

function examplesOf(rows, labels) {
  const x = Float64Array.from(rows.flat());
  return { rows: rows.length, columns: rows[0].length, x, y: Int32Array.from(labels), classes: 4 };
}

const examples = examplesOf(reference.x, reference.y);

it('grows the same trees however the range is cut, and others from another seed', () => {
  const whole = [...growTrees(examples, { seed: 3 }, 0, 6)];
  expect([...growTrees(examples, { seed: 3 }, 0, 2), ...growTrees(examples, { seed: 3 }, 2, 6)]).toEqual(whole);
  expect([...growTrees(examples, { seed: 4 }, 0, 6)]).not.toEqual(whole);
});

it('finds the split of the bootstrap sample with the least Gini impurity', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 12, max: 400 }),
      fc.integer({ min: 3, max: 5000 }),
      fc.nat(),
      (size, levels, seed) => {
        const random = new Random(seed, 99);
        const values = Array.from({ length: size }, () => random.below(levels));
        const labels = values.map(() => random.below(4));
        const [tree] = growTrees(
          examplesOf(
            values.map((value) => [value]),
            labels,
          ),
          { seed, maxDepth: 1 },
          0,
          1,
        );
        const draws = new Random(seed, 0);
        const sample = values.map(() => draws.below(size));
        const impurity = (threshold) => {
          const sides = [
            [0, 0, 0, 0],
            [0, 0, 0, 0],
          ];
          for (const row of sample) sides[Number(values[row] > threshold)][labels[row]]++;
          const totals = sides.map((side) => side.reduce((sum, count) => sum + count));
          return sides.reduce((sum, side, s) => sum + totals[s] - Math.hypot(...side) ** 2 / (totals[s] || 1), 0);
        };
        expect(tree.feature).toEqual([0, LEAF, LEAF]);
        expect(impurity(tree.threshold[0])).toBeCloseTo(Math.min(...values.map(impurity)), 9);
      },
    ),
  );
});

it('parts neighbouring floating-point numbers', () => {
  const values = [1 + 2 ** -52, 1 + 2 ** -51];
  const labels = Array.from({ length: 40 }, (_, i) => i % 2);
  const trees = [
    ...growTrees(
      examplesOf(
        labels.map((k) => [values[k]]),
        labels,
      ),
      { seed: 0 },
      0,
      1,
    ),
  ];
  const probabilities = new Float64Array(4);
  forestScorer({ features: 1, classes: 4, trees }).score(Float64Array.of(values[1]), probabilities);
  expect([...probabilities]).toEqual([0, 1, 0, 0]);
});

it('averages pure and mixed leaves over the trees', () => {
  const trees = [
    { feature: [0, LEAF, LEAF], threshold: [1, 0, 0], next: [2, 0, 2], mixtures: [[0.5, 0.5]] },
    { feature: [LEAF], threshold: [0], next: [2], mixtures: [[0.25, 0.75]] },
  ];
  const scorer = forestScorer({ features: 1, classes: 2, trees });
  const results = [1, 1.5].map((value) => {
    const probabilities = new Float64Array(2);
    scorer.score(Float64Array.of(value), probabilities);
    return [...probabilities];
  });
  expect(results).toEqual([
    [0.625, 0.375],
    [0.375, 0.625],
  ]);
});
