// Writes its standard input to a pty, as `Pty.write` asks.
import { constants, openSync, writeFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const data = await buffer(process.stdin);
const { bytes = data.length, everyMs = 0, loop = false } = JSON.parse(process.argv[3]);
const pty = openSync(process.argv[2], constants.O_WRONLY | constants.O_NOCTTY);
do {
  for (let at = 0; at < data.length; at += bytes) {
    writeFileSync(pty, data.subarray(at, at + bytes));
    if (everyMs > 0) await sleep(everyMs);
  }
} while (loop);
