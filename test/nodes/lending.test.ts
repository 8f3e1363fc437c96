import fc from 'fast-check';
import { tap } from 'rxjs';
import { expect, test } from 'vitest';
import { z } from 'zod';
import {
  classify,
  defineClassifier,
  features,
  fitClassifier,
  fitPca,
  fitStandardize,
  highpass,
  lda,
  mav,
  reduce,
  scale,
  slidingWindow,
  tdpsd,
} from '../../src/index.js';
import { Random } from '../../src/math/random.js';
import { cutBlocks, testBlock } from '../../src/testing/index.js';
import { through } from '../support/signals.js';

function noise(seed, start = 0, width = 3) {
  const random = new Random(seed);
  const rows = Array.from({ length: 200 }, () => Array.from({ length: width }, () => random.below(99) - 49));
  return testBlock(rows, { start, rate: 1000 });
}

const windowing = (length, step) => slidingWindow({ length: `${length}samples`, step: `${step}samples` });
const describing = features([mav(), tdpsd()]);
const runs = ['a', 'b'].map((label, seed) => ({ label, items: through([noise(seed)], windowing(9, 2), describing) }));
const size = fc.integer({ min: 3, max: 40 });

test('operators in a row give the same bits as with others between them, however the stream is cut', async () => {
  const later = [reduce(fitStandardize(runs)), reduce(fitPca(runs, { components: 4 }))];
  const deciding = classify(
    await fitClassifier(
      lda(),
      runs.map((run) => ({ ...run, items: through(run.items, ...later) })),
    ),
  );
  // A gap, and then a new recording.
  const blocks = [noise(2), noise(3, 250), noise(4, 430)];
  fc.assert(
    fc.property(
      size,
      size,
      fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 }),
      fc.nat(3),
      (length, step, cuts, count) => {
        const operators = [
          scale({ gain: 2 }),
          highpass({ cutoff: 20 }),
          windowing(length, step),
          describing,
          ...[...later, deciding].slice(0, count),
        ];
        const apart = operators.flatMap((operator) => [operator, tap()]);
        expect(through(cutBlocks(blocks, cuts), ...operators)).toEqual(through(blocks, ...apart));
      },
    ),
  );
});

test('tdpsd does not depend on the window before, even one that only seems to overlap', () => {
  fc.assert(
    fc.property(size, size, fc.integer({ min: 1, max: 4 }), (length, step, width) => {
      const [one, other] = [5, 6].map((seed) => through([noise(seed, 0, width)], windowing(length, step)));
      const mixed = one.map((window, w) => (w % 3 === 2 ? other[w] : window));
      expect(through(mixed, describing)).toEqual(through(mixed.toReversed(), describing).reverse());
    }),
  );
});

test('a classifier with a state may keep the values that it is given', async () => {
  const kept = [];
  const keeper = defineClassifier({
    type: 'keeper',
    summary: '',
    options: z.strictObject({}),
    learned: z.null(),
    fit: () => null,
    scorer: () => ({ score: (values) => void kept.push(values), reset: () => undefined }),
  });
  through([noise(0)], windowing(9, 2), describing, classify(await fitClassifier(keeper(), runs)));
  expect(kept).toEqual(runs[0].items.map(({ values }) => values));
});
