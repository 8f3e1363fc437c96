// Trains the graph that is named, and prints its model, a signal and the decisions that Node.js makes of the two.
import { simulatedRecordings, simulatorSource, stringifyModel, train } from 'myoflow';
import { lastValueFrom, toArray } from 'rxjs';
import { decide } from './decide.js';

const blocks = await lastValueFrom(simulatorSource({ duration: '10s', speed: 'max', seed: 1 }).pipe(toArray()));
const { stream } = blocks[0];
const width = stream.channels.length;
const rows = blocks.flatMap(({ data, length }) =>
  Array.from({ length }, (_, i) => [...data.subarray(i * width, (i + 1) * width)]),
);
const input = { model: stringifyModel(await train(process.argv[2], simulatedRecordings())), stream, rows };
console.log(JSON.stringify({ input, decisions: await decide(input) }));
