// myoflow's side of the streaming race, for startContender: a saved model on blocks in memory.
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { from, lastValueFrom, map, toArray } from 'rxjs';
import { myoflow } from './library.js';
import { timer } from './measure.js';
import { blocksOf } from './recordings.js';

const { model, samples, size } = JSON.parse(process.argv[2]);
const operator = myoflow.predict(await myoflow.loadModel(model));
const blocks = blocksOf(new Float64Array(readFileSync(samples.path).buffer), size);
const labels = await lastValueFrom(
  from(blocks).pipe(
    operator,
    map(({ raw }) => raw),
    toArray(),
  ),
);
const time = await timer(operator, blocks);

console.log(JSON.stringify({ labels }));
for await (const _ of createInterface(process.stdin)) console.log(await time());
