import { appendFileSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sampleBlock, streamInfo } from '../../src/core/blocks.js';
import { findGroups } from '../../src/training/dataset/dataset.js';
import { parseCommand } from '../../src/workbench/commands.js';
import { Folder } from '../../src/workbench/folder.js';
import { scratchFolder } from '../support/scratch.js';
import { AWKWARD } from './running.js';

const stream = streamInfo({ name: 'emg', rate: 100, channels: 1 });
const blocksOf = (value) => [sampleBlock(stream, 0, [[value], [value]])];

async function clipsOf(path) {
  const [load] = await findGroups(path, {});
  const { clips } = await load(() => undefined);
  return clips.map(({ label, recording }) => [label, recording.blocks[0].data[0]]);
}

test('any name that a command lets through comes back as it was, but for its spaces, from a plainly named file', async () => {
  const odd = [
    ...AWKWARD,
    'null',
    '007',
    '{label}',
    '*',
    '__proto__',
    'a: b # c',
    '"',
    '\\',
    'CON',
    '握る',
    'a\u00a0b',
  ];
  const names = fc
    .string({ unit: 'binary', minLength: 1, maxLength: 10 })
    .filter((name) => name.trim() && !/\p{Cc}/u.test(name));
  for (const name of [...odd, ...fc.sample(names, 15)]) {
    const command = { type: 'record', takes: [{ label: name, rep: 1 }], holdSeconds: 1, restSeconds: 1 };
    const [take] = parseCommand(JSON.stringify(command)).takes;
    const path = scratchFolder();
    await new Folder(path).add(take, blocksOf(1));
    expect(await clipsOf(path)).toEqual([[name.trim().replace(/\s+/g, ' '), 1]]);
    expect(readdirSync(join(path, 'takes'))).toEqual([expect.stringMatching(/^[a-z\d][a-z\d-]+\.csv$/)]);
  }
});

test('a redone or removed take is set aside, the new one has its place, and what a user added to the manifest stays', async () => {
  const folder = new Folder(scratchFolder());
  await folder.add({ label: 'fist', rep: 1 }, blocksOf(1));
  await folder.add({ label: 'open', rep: 1, lost: 0.5 }, blocksOf(2));
  appendFileSync(join(folder.path, 'dataset.yaml'), '# Left arm\nrest: open\n');
  await Promise.all([
    folder.add({ label: 'fist', rep: 1 }, blocksOf(3)),
    folder.add({ label: 'x', rep: 1 }, blocksOf(4)),
  ]);
  await folder.remove('x');

  expect(await clipsOf(folder.path)).toEqual([
    ['fist', 3],
    ['open', 2],
  ]);
  expect((await clipsOf(join(folder.path, 'set-aside/*.csv'))).sort()).toEqual([
    ['fist', 1],
    ['x', 4],
  ]);
  expect(readFileSync(join(folder.path, 'dataset.yaml'), 'utf8')).toContain('# Left arm\nrest: open\n');
  const reopened = new Folder(folder.path);
  await reopened.refresh();
  expect(reopened.takes).toEqual(folder.takes);
  expect(reopened.takes[1].lost).toBe(0.5);
});

test('a listed file outside the folder is never moved, and no link is written through', async () => {
  const parent = scratchFolder({
    'own.csv': '1\n',
    'hand/dataset.yaml': 'files: [{ path: ../own.csv, label: fist, rep: 1 }]',
  });
  const folder = new Folder(join(parent, 'hand'));
  await folder.remove('fist');
  expect(readdirSync(parent)).toEqual(['hand', 'own.csv']);

  const elsewhere = scratchFolder();
  symlinkSync(elsewhere, join(folder.path, 'takes'));
  await expect(folder.add({ label: 'fist', rep: 1 }, blocksOf(1))).rejects.toThrow('takes is a link');
  expect(readdirSync(elsewhere)).toEqual([]);
});

test('a source has to match the takes that are there', async () => {
  const folder = new Folder(scratchFolder());
  await folder.add({ label: 'fist', rep: 1 }, blocksOf(1));
  await folder.checkSource([stream], false);
  await expect(folder.checkSource([stream], true)).rejects.toThrow('its takes are real');
  await expect(folder.checkSource([{ ...stream, rate: 200 }], false)).rejects.toThrow('its first take has 100 Hz');
  await expect(folder.checkSource([stream, { ...stream, name: 'acc' }], false)).rejects.toThrow('the streams emg.');
});
