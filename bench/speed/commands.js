import { PLAIN, PYTHON, script, TUNED } from './baseline.js';
import { MAIN } from './library.js';
import { inTurns, quantile, timeProcess } from './measure.js';
import { RATE } from './recordings.js';
import { figure, judged, percent, printTable, requireSame } from './report.js';

function median(runs, key) {
  const values = runs.map((run) => run[key]);
  return quantile(values, 0.5);
}

/** `evaluate hudgins` on all four people, as a whole process. */
export async function evaluate({ recordings }) {
  const flags = ['--rate', String(RATE), '--train', 'set=train', '--test', 'set=test', '--per', 'subject', '--json'];
  const python = [PYTHON, script('evaluate.py'), recordings.folder];
  const runs = await inTurns(5, {
    myoflow: () => timeProcess([process.execPath, MAIN, 'evaluate', 'hudgins', recordings.pattern, ...flags]),
    'pandas, plain': () => timeProcess([...python, 'plain'], PLAIN),
    'pandas, tuned': () => timeProcess([...python, 'tuned'], TUNED),
  });
  const accuracyOf = (side) => JSON.parse(side[0].stdout).accuracy;
  const rows = Object.entries(runs).map(([name, side]) => {
    requireSame(Math.abs(accuracyOf(side) - accuracyOf(runs.myoflow)) < 1e-4, `${name} has another accuracy`);
    const ratios = ['clock', 'cpu'].map((key) => {
      const ratio = median(side, key) / median(runs.myoflow, key);
      return side === runs.myoflow ? '' : judged(figure(ratio), ratio >= 3);
    });
    return [name, percent(accuracyOf(side)), figure(median(side, 'clock')), figure(median(side, 'cpu')), ...ratios];
  });
  printTable(
    '`evaluate hudgins` as a whole process. The target is 3 times faster.',
    ['Program', 'Accuracy', 'Clock, s', 'CPU, s', 'Times faster, clock', 'Times faster, CPU'],
    rows,
  );
}

/** How long the command takes to start. */
export async function help() {
  const runs = await inTurns(21, {
    bare: () => timeProcess([process.execPath, '-e', '']),
    help: () => timeProcess([process.execPath, MAIN, '--help']),
  });
  const rows = Object.entries({ Clock: 'clock', CPU: 'cpu' }).map(([name, key]) => {
    const [bare, ours] = [median(runs.bare, key), median(runs.help, key)];
    return [name, Math.round(ours * 1e3), Math.round(bare * 1e3), judged(figure(ours / bare), ours < 3 * bare)];
  });
  printTable('Starting, in ms. The target is a ratio under 3.', ['Time', '`--help`', 'Bare `node`', 'Ratio'], rows);
}
