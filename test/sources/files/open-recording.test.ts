import { execFileSync, spawn } from 'node:child_process';
import { existsSync, readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openRecording } from '../../../src/sources/files/open-recording.js';
import { needsProgram } from '../../support/needs.js';
import { scratchFile, scratchFolder } from '../../support/scratch.js';
import { lines, noise, readPath } from './text/read-text.js';

/** A named pipe, and the input of another process that copies into it. */
function fifo(context) {
  const path = join(scratchFolder(), 'pipe');
  execFileSync(needsProgram(context, 'mkfifo'), [path]);
  const writer = spawn(needsProgram(context, 'tee'), [path], { stdio: ['pipe', 'ignore', 'ignore'] });
  onTestFinished(() => void writer.kill());
  return { path, input: writer.stdin };
}

function isOpen(path) {
  return readdirSync('/proc/self/fd').some((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`) === path;
    } catch {
      return false;
    }
  });
}

test('errors name the file', async () => {
  const folder = scratchFolder();
  await expect(openRecording(join(folder, 'gone.csv'))).rejects.toThrow('gone.csv: no such file');
  await expect(openRecording(folder)).rejects.toThrow(`${folder}: it is a folder`);
  await expect(openRecording(scratchFile(new Uint8Array(900).fill(2)))).rejects.toThrow('take.csv: it is neither text');
});

test.for([false, true])('a file is open only while it is read (gzip: %s)', async (packed, context) => {
  if (!existsSync('/proc/self/fd')) context.skip('needs /proc');
  const content = `time,a\n${lines(noise(60_000, 1).map((row, i) => [i, ...row]))}`;
  const path = scratchFile(packed ? gzipSync(content) : content);
  const reader = await openRecording(path);
  await vi.waitFor(() => expect(isOpen(path)).toBe(false), 10_000);
  for await (const block of reader.read()) if (block.start > 0) break;
  await vi.waitFor(() => expect(isOpen(path)).toBe(false), 10_000);
});

test('a slow pipe gives each sample as its line comes, and can be left while it is silent', async (context) => {
  const { path, input } = fifo(context);
  const stop = new AbortController();
  input.write('a,b\n1,2\n3,');
  const reader = await openRecording(path, { rate: 100, signal: stop.signal });
  const items = reader.read()[Symbol.asyncIterator]();
  expect([...(await items.next()).value.data]).toEqual([1, 2]);
  input.write('4\n');
  expect((await items.next()).value).toMatchObject({ start: 1, data: Float64Array.of(3, 4) });
  const waiting = items.next();
  stop.abort();
  await expect(waiting).rejects.toThrow(path);
});

test('a slow pipe that was joined in the middle of a line waits for whole ones', async (context) => {
  const { path, input } = fifo(context);
  input.write('2,3\n');
  const reading = readPath(path, { rate: 100 });
  await setTimeout(600);
  input.end(lines(noise(20, 4)));
  expect((await reading).rows).toEqual(noise(20, 4));
});

test('a gzipped pipe with timestamps is read whole', async (context) => {
  const { path, input } = fifo(context);
  const rows = noise(40_000, 1);
  input.end(gzipSync(`time,a\n${lines(rows.map((row, i) => [i * 2, ...row]))}`));
  const read = await readPath(path);
  expect([read.rate, read.rows.flat().join()]).toEqual([500, rows.join()]);
});
