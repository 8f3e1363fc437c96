import { describe, expect, it, vi } from 'vitest';
import { classify, fitClassifier } from '../../../src/nodes/classify/classify.js';
import { lda } from '../../../src/nodes/classify/index.js';
import {
  fitPca,
  fitSpectralRegression,
  fitStandardize,
  REDUCER_NODES,
  reduce,
} from '../../../src/nodes/reduce/index.js';
import { lifecycle, marbles } from '../../support/marbles.js';
import { damaged, expectRowsClose, outputs, reference, runsOf, vector } from '../../support/vectors.js';

const { x, y, test } = reference;
const runs = runsOf(x, y);
const project = (projection, rows = test) => outputs(reduce(projection), rows).map(({ values }) => [...values]);

describe('reduce', () => {
  const scaling = { type: 'standardize', mean: [1, 2], gain: [2, 0] };

  it('passes on completion, errors and unsubscription', lifecycle(reduce(scaling), vector([2, 7]), vector([2, 0])));

  it(
    'projects each vector, and names the new features',
    marbles((m) => {
      const source = m.cold('-a-b|', { a: vector([2, 4], 0), b: vector([0, 0], 1) });
      m.expect(source.pipe(reduce({ type: 'pca', mean: [1, 2], axes: [[1, 10]] }))).toBeObservable('-x-y|', {
        x: { ...vector([21], 0), names: ['pc1'] },
        y: { ...vector([-21], 1), names: ['pc1'] },
      });
    }),
  );

  it('refuses a vector of another length', () => {
    expect(() => project(scaling, [[1]])).toThrow('standardize: window 0 has 1 features, expected 2');
  });
});

describe('against scikit-learn', () => {
  it.each([
    ['standardize', () => fitStandardize(runs)],
    ['pca', () => fitPca(runs, { components: 3 })],
    ['widePca', () => fitPca(runsOf(x.slice(0, 4), y.slice(0, 4)), { components: 3 })],
    ['spectralRegression', () => fitSpectralRegression(runs, { ridge: 0.1 })],
  ])('%s gives the same features', (name, fit) => {
    expectRowsClose(project(fit()), reference[name], 1e-9);
  });

  it('pca keeps as many components for a share of the variance', () => {
    expect(fitPca(runs, { variance: 0.8 }).axes).toHaveLength(reference.componentsFor80Percent);
    expect(fitPca(runs, { variance: 1 }).axes).toHaveLength(5);
  });

  it('spectral regression with a tiny ridge, then LDA, is plain LDA', async () => {
    const projection = fitSpectralRegression(runs, { ridge: 1e-10 });
    const classifier = await fitClassifier(lda(), runsOf(project(projection, x), y));
    const probabilities = outputs(classify(classifier), project(projection)).map((decision) => decision.probabilities);
    expectRowsClose(probabilities, reference.lda, 1e-7);
  });
});

describe('fitPca', () => {
  it('keeps all of too few features, and says so', () => {
    const warn = vi.fn();
    expect(fitPca(runs, { components: 35 }, { warn }).axes).toHaveLength(5);
    expect(warn.mock.calls).toEqual([['pca: 35 components were asked of 5 features; keeping all 5']]);
  });

  it('gives 0 along a direction that had no variance, so that no later step blows up rounding errors', () => {
    const warn = vi.fn();
    const projection = fitPca(
      runsOf(
        x.map((row) => [...row, row[0] + row[1]]),
        y,
      ),
      { components: 6 },
      { warn },
    );
    expect(project(projection, [[1, 2, 3, 4, 5, 6]])[0][5]).toBe(0);
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('only 5 of 6 components'));
  });

  it.each([{}, { components: 2, variance: 0.9 }])('needs exactly one of its options', (options) => {
    expect(() => fitPca(runs, options)).toThrow('pca: give either "components"');
  });
});

it('spectral regression needs two classes', () => {
  expect(() => fitSpectralRegression([runs[0]])).toThrow('spectralRegression: the training data has only one class');
});

describe.each(REDUCER_NODES)('the $type node', (node) => {
  const options = node.options.parse(node.type === 'pca' ? { components: 3 } : {});

  it.each([
    ['flat, duplicated and unequal features', x.map((row) => [...row, 0.1, row[0], row[1] * 1e12, row[2] * 1e-12])],
    ['nothing but flat features', x.map(() => [0, 0.1, -3])],
    ['more features than rows', x.slice(57, 62).map((row) => [...row, ...row.map(Math.abs)]), y.slice(57, 62)],
  ])('gives the same finite bits after a trip through JSON, with %s', (_, rows, labels = y) => {
    const learned = node.fit(runsOf(rows, labels), options, {});
    const loaded = node.learned.parse(JSON.parse(JSON.stringify(learned)));
    const results = outputs(node.operator(options, loaded), rows);
    expect(results).toEqual(outputs(node.operator(options, learned), rows));
    expect(results.every(({ values }) => values.every(Number.isFinite))).toBe(true);
  });

  it('does not hide a value that is not finite, even in a flat feature', () => {
    const learned = node.fit(
      runsOf(
        x.map((row) => [...row, 0]),
        y,
      ),
      options,
      {},
    );
    const [bad, good] = project(learned, [
      [...test[0], Infinity],
      [...test[0], 0],
    ]);
    expect([bad.every(Number.isFinite), good.every(Number.isFinite)]).toEqual([false, true]);
  });

  it('refuses learned data whose lists do not fit together', () => {
    const accepted = [...damaged(node.fit(runs, options, {}))].filter((data) => node.learned.safeParse(data).success);
    // A whole axis more or less is still a projection; the next node refuses its length.
    expect(accepted.map(({ axes }) => axes.length)).toEqual(node.type === 'standardize' ? [] : [2, 4]);
  });
});
