// usage: npm run bench [-- SECTION...]. Prints Markdown. `streaming:GRAPH` races one graph alone.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { PLAIN, PYTHON, script } from './baseline.js';
import { evaluate, help } from './commands.js';
import { latency } from './latency.js';
import { findRecordings } from './recordings.js';
import { scaling } from './scaling.js';
import { streaming } from './streaming.js';
import { training } from './training.js';
import { wide } from './wide.js';

const SECTIONS = { streaming, wide, training, evaluate, help, latency, scaling };

const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const chosen = asked.map((text) => text.split(':'));
const unknown = chosen.find(([name]) => !Object.hasOwn(SECTIONS, name));
if (unknown) {
  console.error(`there is no section "${unknown[0]}". Choose from ${Object.keys(SECTIONS).join(', ')}.`);
  process.exit(1);
}

const scratch = mkdtempSync(join(tmpdir(), 'myoflow-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));

const recordings = findRecordings(scratch);
const versions = execFileSync(PYTHON, [script('versions.py')], { env: PLAIN, encoding: 'utf8' }).trim();
console.log(`${cpus()[0].model}, ${cpus().length} cores; Node.js ${process.versions.node}; ${versions}.`);
console.log(`On ${recordings.origin}.\n`);

const loads = [loadavg()[0]];
for (const [name, only] of chosen) {
  console.log(`### ${name}\n`);
  await SECTIONS[name]({ recordings, scratch, only });
  loads.push(loadavg()[0]);
}
const [least, most] = [Math.min(...loads), Math.max(...loads)].map((load) => load.toFixed(1));
console.log(`The run took ${Math.round(process.uptime())} s, at a load average of ${least} to ${most}.`);
