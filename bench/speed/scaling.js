import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { myoflow } from './library.js';
import { timeProcess } from './measure.js';
import { CHANNELS, RATE, samplesOf, textOf } from './recordings.js';
import { figure, judged, printTable, requireSame } from './report.js';

/** One person's recordings five times over: long enough for the heap to reach its working size. */
const USUAL_COPIES = 5;
/** What still counts as linear and as flat, at ten times the length. */
const MOST_TIME = 11;
const MOST_MEMORY = 1.25;

/** Time and peak memory of a process that reads a text file and decides on it, at two lengths. */
export async function scaling({ recordings, scratch }) {
  const model = join(scratch, 'model.json');
  await myoflow.saveModel(model, await myoflow.train('hudgins', await recordings.read('train')));
  const samples = samplesOf(await recordings.read('test'));
  const text = Buffer.from(textOf(samples));
  const files = [USUAL_COPIES, 10 * USUAL_COPIES].map((copies) => {
    const path = join(scratch, `${copies}.csv`);
    for (let copy = 0; copy < copies; copy++) appendFileSync(path, text);
    return { path, length: (copies * samples.length) / CHANNELS };
  });

  const rows = ['fast', 'slow'].map((pace) => {
    const [short, long] = files.map(({ path, length }) => {
      const command = [process.execPath, join(import.meta.dirname, 'replay-file.js'), model, path, pace];
      const cost = JSON.parse(timeProcess(command).stdout);
      requireSame(cost.decisions === Math.floor((length - 100) / 50), `${length} samples, ${cost.decisions} decisions`);
      return cost;
    });
    const growth = (key, most) => [
      `${figure(short[key])} / ${figure(long[key])}`,
      judged(figure(long[key] / short[key]), long[key] / short[key] <= most),
    ];
    return [pace, ...growth('cpu', MOST_TIME), ...growth('megabytes', MOST_MEMORY)];
  });
  const minutes = files.map(({ length }) => Math.round(length / RATE / 60));
  printTable(
    `\`hudgins\` on a text file of ${minutes.join(' / of ')} minutes:`,
    ['Sink', 'CPU, s', 'Ratio', 'Peak memory, MB', 'Ratio'],
    rows,
  );
}
