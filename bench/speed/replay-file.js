// usage: node replay-file.js MODEL FILE fast|slow. Decides on a file, and prints what that cost.
import { setTimeout as sleep } from 'node:timers/promises';
import { count, lastValueFrom } from 'rxjs';
import { myoflow } from './library.js';
import { cpuSeconds } from './measure.js';

const [modelPath, path, pace] = process.argv.slice(2);
const model = await myoflow.loadModel(modelPath);
// About 20,000 decisions a second, far fewer than the file gives.
const slowly = ({ seq }) => (seq % 20 === 0 ? sleep(1) : undefined);
const decided = myoflow
  .fileSource(path, { rate: model.streams[0].rate })
  .pipe(myoflow.predict(model), myoflow.callbackSink(pace === 'slow' ? slowly : () => undefined), count());

let decisions;
const cpu = await cpuSeconds(async () => {
  decisions = await lastValueFrom(decided);
});
console.log(JSON.stringify({ decisions, cpu, megabytes: process.resourceUsage().maxRSS / 1024 }));
