// EMG at 1000 Hz and an accelerometer at 50 Hz in one model.
import { join } from 'node:path';
import { evaluate, predict, simulatedRecordings, simulatorSource, train } from 'myoflow';
import { filter } from 'rxjs';

const graph = join(import.meta.dirname, 'graph.yaml');
const streams = [{ kind: 'emg' }, { kind: 'acc' }];
const recordings = simulatedRecordings({ streams });

const fused = await evaluate(graph, recordings);
for (const { name, accuracy } of [...fused.streams, { ...fused, name: 'both' }]) {
  console.log(`${name}: accuracy ${accuracy.toFixed(2)} on simulated signals`);
}

// A model takes the blocks of all its streams in one observable: with two devices, `merge` their sources.
simulatorSource({ streams, duration: '10s', speed: 'max' })
  .pipe(
    predict(await train(graph, recordings)),
    filter(({ t }) => t % 2 === 1),
  )
  .subscribe(({ t, label }) => console.log(`${t} s: ${label}`));
