// Rewrites the tables of docs/accuracy.md from the public recordings in MYOFLOW_DATA. Arguments choose some tables.
import { join } from 'node:path';
import { calibration, rejection } from './confidence.js';
import { rewriteTable } from './page.js';
import { recalibration } from './recalibration.js';
import { idleStart, ingredients, otherSets, sets } from './recognition.js';
import { smoothing } from './smoothing.js';

const PAGE = join(import.meta.dirname, '../../docs/accuracy.md');
const TABLES = { sets, otherSets, ingredients, calibration, rejection, smoothing, idleStart, recalibration };

try {
  const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(TABLES);
  const unknown = asked.find((name) => !Object.hasOwn(TABLES, name));
  if (unknown) throw new Error(`there is no table "${unknown}". Choose from ${Object.keys(TABLES).join(', ')}.`);
  for (const name of asked) console.log(`${name}\n\n${rewriteTable(PAGE, name, await TABLES[name]())}`);
} catch (error) {
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
}
