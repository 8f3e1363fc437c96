import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipe } from 'rxjs';
import { expect, test } from 'vitest';
import { sampleBlock, streamInfo } from '../../../src/core/blocks.js';
import { classify, fitClassifier } from '../../../src/nodes/classify/classify.js';
import { lda, lstm, mlp } from '../../../src/nodes/classify/index.js';
import { features } from '../../../src/nodes/features/features.js';
import { mav, ssc, tdpsd, wl, zc } from '../../../src/nodes/features/index.js';
import { reduce } from '../../../src/nodes/reduce/reduce.js';
import { fitSpectralRegression } from '../../../src/nodes/reduce/spectral-regression.js';
import { fitStandardize } from '../../../src/nodes/reduce/standardize.js';
import { slidingWindow } from '../../../src/nodes/window/sliding-window.js';
import { needsData } from '../../support/needs.js';
import { outputs } from '../../support/vectors.js';

const PEOPLE = [1, 2, 3, 4];
const stream = streamInfo({ rate: 1000, channels: 10 });
const through = (operator, runs) => runs.map(({ label, items }) => ({ label, items: outputs(operator, items) }));

function recordings(folder) {
  return Array.from({ length: 44 }, (_, i) => {
    const label = String(i % 11);
    const text = readFileSync(join(folder, 'EMG', `3dc_EMG_gesture_${Math.floor(i / 11)}_${label}.txt`), 'utf8');
    const lines = text.trim().split('\n');
    const rows = lines.map((line) => line.split(',').map(Number));
    return { label, items: [sampleBlock(stream, 0, rows)] };
  });
}

/** The mean accuracy of each method over the people, in percent. */
async function accuracies(root, list, reducers, methods) {
  const means = methods.map(() => 0);
  for (const person of PEOPLE) {
    const extract = pipe(slidingWindow({ length: '150ms', step: '50ms' }), features(list));
    let sets = ['train', 'test'].map((set) => through(extract, recordings(join(root, `Participant${person}`, set))));
    for (const fit of reducers) {
      const projection = fit(sets[0]);
      sets = sets.map((runs) => through(reduce(projection), runs));
    }
    for (const [m, method] of methods.entries()) {
      const decided = through(classify(await fitClassifier(method, sets[0])), sets[1]);
      const right = decided.flatMap(({ label, items }) => items.map(({ raw }) => raw === label));
      means[m] += (100 * right.filter(Boolean).length) / right.length / PEOPLE.length;
    }
  }
  return means;
}

test('on 3dc, mlp is at most 1.5 points below the 84.91% of scikit-learn', async (context) => {
  const [found] = await accuracies(needsData(context, '3dc'), [mav(), zc(), ssc(), wl()], [fitStandardize], [mlp()]);
  expect(found).toBeGreaterThan(84.91 - 1.5);
});

test('on 3dc, lstm scores at least as well as lda', { timeout: 600_000 }, async (context) => {
  const reducers = [fitStandardize, fitSpectralRegression];
  const [linear, sequential] = await accuracies(needsData(context, '3dc'), [tdpsd()], reducers, [lda(), lstm()]);
  expect(sequential).toBeGreaterThanOrEqual(linear);
});
