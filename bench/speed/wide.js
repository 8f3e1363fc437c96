import { lastValueFrom, toArray } from 'rxjs';
import { myoflow } from './library.js';
import { medians, timer } from './measure.js';
import { judged, percent, printTable } from './report.js';

const SECONDS = 10;
const streams = [{ kind: 'emg', rate: 2000, channels: 64 }];

/** What `spatial` costs on a dense electrode array. No public recording here is that wide, so it is simulated. */
export async function wide() {
  const model = await myoflow.train('spatial', myoflow.simulatedRecordings({ streams, repetitions: 3 }));
  const source = myoflow.simulatorSource({ streams, duration: `${SECONDS}s`, speed: 'max', seed: 1 });
  const blocks = await lastValueFrom(source.pipe(toArray()));
  const { seconds } = await medians(5, { seconds: await timer(myoflow.predict(model), blocks) });
  const share = seconds / SECONDS;
  printTable(
    '`spatial` on generated signals, in blocks of 20 ms. The target is under 25% of one core.',
    ['Signal', 'Share of one core'],
    [['64 channels at 2 kHz', judged(percent(share), share < 0.25)]],
  );
}
