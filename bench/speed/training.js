import { join } from 'node:path';
import { from, lastValueFrom, toArray } from 'rxjs';
import { saveRows, startBaseline, TUNED } from './baseline.js';
import { myoflow } from './library.js';
import { cpuSeconds, medians } from './measure.js';
import { runsOf } from './recordings.js';
import { figure, judged, percent, printTable, requireSame } from './report.js';

/** `target` is how many times faster myoflow has to be. The epochs are too few for either side to stop early. */
const CLASSIFIERS = [
  { type: 'randomForest', target: 2 },
  { type: 'svm', target: 1 },
  { type: 'mlp', target: 0.5, epochs: 50 },
  { type: 'lstm', target: 0.5, epochs: 8 },
];
/** The two sides draw different random numbers, so their accuracies differ by up to this. */
const ACCURACY_TOLERANCE = 0.04;

function through(operator, runs) {
  const pass = async (run) => ({ ...run, items: await lastValueFrom(from(run.items).pipe(operator, toArray())) });
  return Promise.all(runs.map(pass));
}

/** Fitting each classifier to one person's standardised hudgins features. */
export async function training({ recordings, scratch }) {
  const graph = myoflow.readyMadeGraph('hudgins');
  const raw = await runsOf(graph, await recordings.read('train'));
  const standardize = myoflow.reduce(myoflow.fitStandardize(raw));
  const train = await through(standardize, raw);
  const test = await through(standardize, await runsOf(graph, await recordings.read('test')));
  const save = (name, runs) => {
    const rows = runs.flatMap(({ items }) => items.map(({ values }) => values));
    const lengths = runs.map(({ label, items }) => [label, items.length]);
    return { rows: saveRows(join(scratch, name), rows, rows[0].length), runs: lengths };
  };
  const saved = { train: save('train', train), test: save('test', test) };

  const rows = [];
  for (const { type, target, epochs } of CLASSIFIERS) {
    const fit = () => myoflow.fitClassifier(myoflow[type](epochs && { epochs }), train);
    const decided = await through(myoflow.classify(await fit()), test);
    const right = decided.flatMap(({ label, items }) => items.map(({ raw }) => raw === label));
    const accuracy = right.filter(Boolean).length / right.length;
    const { answers, time, stop } = await startBaseline('training.py', { ...saved, type, epochs }, TUNED);
    const { ours, theirs } = await medians(3, { ours: () => cpuSeconds(fit), theirs: time });
    stop();
    const accuracies = [accuracy, answers.accuracy].map(percent);
    requireSame(Math.abs(accuracy - answers.accuracy) < ACCURACY_TOLERANCE, `${type} scores ${accuracies}`);
    rows.push([
      `\`${type}\`${epochs ? ', one epoch' : ''}`,
      ...[ours, theirs].map((seconds) => figure((seconds * 1e3) / (epochs ?? 1))),
      judged(figure(theirs / ours), theirs / ours >= target),
      target,
      accuracies.join(' / '),
    ]);
  }
  const windows = train.flatMap(({ items }) => items);
  printTable(
    `Milliseconds of CPU to fit ${windows.length} windows of ${windows[0].values.length} features:`,
    ['Classifier', 'myoflow', 'Baseline', 'Times faster', 'Target', 'Accuracy, myoflow / baseline'],
    rows,
  );
}
