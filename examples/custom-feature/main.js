// A feature of your own, in an operator and in a graph file.
import { join } from 'node:path';
import { evaluate, features, rms, simulatedRecordings, simulatorSource, slidingWindow } from 'myoflow';
import { firstValueFrom } from 'rxjs';
import { crest } from './crest.js';

const { names, values } = await firstValueFrom(
  simulatorSource().pipe(slidingWindow({ length: '150ms', step: '50ms' }), features([rms(), crest()])),
);
console.log(`${names[1]} is ${values[1].toFixed(2)}`);

const graph = join(import.meta.dirname, 'graph.yaml');
const { accuracy } = await evaluate(graph, simulatedRecordings(), { plugins: [crest] });
console.log(`accuracy ${accuracy.toFixed(2)} on simulated signals`);
