import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { concat, from, lastValueFrom, NEVER, throwError, toArray } from 'rxjs';
import { expect, test, vi } from 'vitest';
import { sampleBlock, streamInfo } from '../../src/core/blocks.js';
import { MyoflowError } from '../../src/core/errors.js';
import { recordingSink } from '../../src/sinks/recording-sink.js';
import { openRecording } from '../../src/sources/files/open-recording.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';

const SAMPLE = join(import.meta.dirname, '../fixtures/recording/version-1.csv');
const emg = streamInfo({ name: 'emg', rate: 1000, channels: ['flexor', '=1+1, µ'], units: ['mV', ''] });
const acc = streamInfo({ name: 'acc', rate: 148.148, channels: 1 });
const ITEMS = [
  sampleBlock(emg, 5, [
    [0.1, -0],
    [1e-7, 0.1 + 0.2],
  ]),
  { t: 0.007, label: 'fist', rep: '2' },
  sampleBlock(emg, 9, [[3, 4]]),
  sampleBlock(acc, 0, [[9.81]]),
  sampleBlock({ ...emg }, 0, [[5, 6]]),
  { t: 0.01, label: null },
];

const newPath = () => join(scratchFolder(), 'take.csv');
const record = (items, path) => lastValueFrom(from(items).pipe(recordingSink(path), toArray()));
const replay = async (path) => lastValueFrom(from((await openRecording(path)).read()).pipe(toArray()));

function bySample(items) {
  return items.flatMap((item) => {
    if (!('data' in item)) return [item];
    const width = item.stream.channels.length;
    return Array.from({ length: item.length }, (_, i) => [
      item.stream,
      item.start + i,
      item.data.slice(i * width, (i + 1) * width),
    ]);
  });
}

test('version 1 is written as it always was, and replays exactly', async () => {
  const path = newPath();
  expect(await record(ITEMS, path)).toEqual(ITEMS);
  expect(readFileSync(path, 'utf8')).toBe(readFileSync(SAMPLE, 'utf8'));
  expect(await replay(SAMPLE)).toEqual(ITEMS);
  expect((await openRecording(SAMPLE)).streams).toEqual([emg, acc]);
});

test('any names and values replay, and no cell is a formula', async () => {
  const name = fc.string({ unit: fc.constantFrom(...'=+-@",;\\#\n\t a1é😀'), minLength: 1 });
  const value = fc.double({ noNaN: true, noDefaultInfinity: true });
  const blocks = fc.array(fc.tuple(fc.nat(), fc.array(fc.tuple(value, value), { minLength: 1 })), { minLength: 1 });
  await fc.assert(
    fc.asyncProperty(name, name, blocks, async (a, b, parts) => {
      const stream = streamInfo({ name: a, rate: 1000 / 3, channels: [a, b], units: [b, a] });
      const items = [{ t: 0, label: a, rep: b }, ...parts.map(([start, rows]) => sampleBlock(stream, start, rows))];
      const path = newPath();
      await record(items, path);
      expect(bySample(await replay(path))).toEqual(bySample(items));
      const cells = readFileSync(path, 'utf8').split(/[,;\t\n]/);
      expect(cells.filter((cell) => /^"?\s*[-=+@]/.test(cell) && Number.isNaN(Number(cell)))).toEqual([]);
    }),
  );
});

test('cut at any byte, a recording gives all its whole lines', async () => {
  const bytes = readFileSync(SAMPLE);
  const declared = bytes.indexOf('stream,index');
  for (let length = 0; length <= bytes.length; length++) {
    const reading = replay(scratchFile(bytes.subarray(0, length)));
    const count = bytes.toString('utf8', 0, length).match(/^(\d|# label).*\n/gm)?.length ?? 0;
    if (length < declared) await expect(reading).rejects.toThrow(MyoflowError);
    else expect(bySample(await reading)).toEqual(bySample(ITEMS).slice(0, count));
  }
}, 60_000);

test('a newer version is refused', async () => {
  const newer = scratchFile(readFileSync(SAMPLE, 'utf8').replace('version 1', 'version 2'));
  await expect(replay(newer)).rejects.toThrow(/version 2; this myoflow reads up to 1/);
});

test('an existing file is left alone', async () => {
  const path = scratchFile('precious');
  await expect(record(ITEMS, path)).rejects.toThrow('never overwrites');
  expect(readFileSync(path, 'utf8')).toBe('precious');
});

test("a source's error is passed on; what came before is kept, and no empty file", async () => {
  const failing = throwError(() => new Error('unplugged'));
  const [partial, empty] = [newPath(), newPath()];
  await expect(record(concat(ITEMS, failing), partial)).rejects.toThrow('unplugged');
  await expect(record(failing, empty)).rejects.toThrow('unplugged');
  expect([await replay(partial), existsSync(empty)]).toEqual([ITEMS, false]);
});

test('samples reach the file while the source is still open', async () => {
  const path = newPath();
  const subscription = concat(ITEMS, NEVER).pipe(recordingSink(path)).subscribe();
  await vi.waitFor(async () => expect(await replay(path)).toEqual(ITEMS), 10_000);
  subscription.unsubscribe();
});
