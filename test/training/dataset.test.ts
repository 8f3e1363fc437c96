import { symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { evaluate, train } from '../../src/index.js';
import { readData } from '../../src/training/dataset/dataset.js';
import { findFiles } from '../../src/training/dataset/path-pattern.js';
import { scratchFolder } from '../support/scratch.js';
import { takesFolder } from '../support/signals.js';

const ROWS = '1,5\n4,2\n3,9\n';
const folderOf = (names, more = {}) =>
  scratchFolder({ ...Object.fromEntries(names.map((name) => [name, ROWS])), ...more });
const read = async (data, options = {}) => readData(data, { rate: 200, ...options }, () => undefined);
const labelsOf = ({ clips }) => clips.map(({ label }) => label);

describe('a path pattern', () => {
  const fields = (pattern, names) => findFiles(join(folderOf(names), pattern)).map((file) => file.fields);

  test('gives fields, in natural order, and lets the label hold separators', () => {
    expect(
      fields('{subject}_{label}_{rep}.csv', ['s1_hand_open_10.csv', 's1_hand_open_2.csv', '._s1_x_1.csv', 'notes.txt']),
    ).toEqual([
      { subject: 's1', label: 'hand_open', rep: '2' },
      { subject: 's1', label: 'hand_open', rep: '10' },
    ]);
  });

  test('matches * and ** as a shell does, and all else literally', () => {
    const names = ['a (1)/x.csv', 'a (1)/deep/er/y.csv', 'a (1)/zzcsv'];
    expect(fields('a (?)/**/{label}.c*', names)).toEqual([{ label: 'y' }, { label: 'x' }]);
  });

  test('wants a repeated field to agree', () => {
    expect(fields('{s}/{s}_{label}.csv', ['1/1_a.csv', '1/2_b.csv'])).toEqual([{ s: '1', label: 'a' }]);
    expect(fields('{s}/{s}_{label}.csv', ['J_(2)/J_(2)_a.csv'])).toEqual([{ s: 'J_(2)', label: 'a' }]);
  });

  test('parts a number only where nothing else matches', () => {
    expect(fields('{label}{rep}.csv', ['fist10.csv', '31.csv'])).toEqual([
      { label: '3', rep: '1' },
      { label: 'fist', rep: '10' },
    ]);
    expect(fields('take{rep}*.csv', ['take12 (new).csv'])).toEqual([{ rep: '12' }]);
  });

  test('follows a link, and does not pass over a broken one', async () => {
    const folder = folderOf(['a.csv']);
    symlinkSync('a.csv', join(folder, 'b.csv'));
    expect(labelsOf(await read(join(folder, '{label}.csv')))).toEqual(['a', 'b']);
    symlinkSync('gone', join(folder, 'c.csv'));
    await expect(read(join(folder, '{label}.csv'))).rejects.toThrow(/c.csv: no such file/);
  });

  test('starts at home with ~', async () => {
    vi.stubEnv('HOME', folderOf(['a.csv']));
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(labelsOf(await read('~/{label}.csv'))).toEqual(['a']);
  });

  test('says how far it matched', () => {
    expect(() => fields('{set}/{label}.txt', ['train/a.csv'])).toThrow(
      /no file like "\{label\}.txt" in .*train, which holds a.csv/,
    );
  });
});

describe('a LibEMG folder', () => {
  const names = ['subject1/train/R_0_C_0.csv', 'subject1/train/R_0_C_1.csv', 'subject1/test/trial_2/C_1_R_3_emg.csv'];
  const notes = {
    continuous: false,
    x: { class_idx: 0, class_name: 'No_Motion' },
    y: { class_idx: 1, class_name: 'Hand_Open' },
  };

  test('has its class names and fields, also where the notes are missing', async () => {
    const group = await read(folderOf(names, { 'subject1/train/metadata.json': JSON.stringify(notes) }));
    expect(labelsOf(group)).toEqual(['Hand_Open', 'No_Motion', 'Hand_Open']);
    expect(group.clips[0].fields).toEqual({ subject: '1', set: 'test', trial: '2', rep: '3', label: '1' });
    expect(group.rest).toBe('No_Motion');
  });

  test('tidies the names in its notes, and says in one line when they cannot be read', async () => {
    const withNotes = (text) => read(folderOf(['R_0_C_0.csv', 'R_0_C_1.csv'], { 'collection_details.json': text }));
    expect(labelsOf(await withNotes('{"class_map": {"0": " e\\u0301 ", "1": ""}}'))).toEqual(['\u00e9', '1']);
    await expect(withNotes('{\n"a":\nNaN\n}')).rejects.toThrow(/^.*json: the class names cannot be read: .*$/);
  });

  test('is filtered by code or by name', async () => {
    const folder = folderOf(names, { 'subject1/train/collection_details.json': '{"class_map": {"0": "a", "1": "b"}}' });
    expect(labelsOf(await read(folder, { classes: [0] }))).toEqual(['a']);
    expect(labelsOf(await read(folder, { where: { label: 'b', set: 'train' } }))).toEqual(['b']);
  });
});

test("another tool's metadata.json is left alone where classes have names", async () => {
  const folder = folderOf(['fist.csv'], { 'metadata.json': '{"age": NaN}' });
  expect(labelsOf(await read(join(folder, '{label}.csv')))).toEqual(['fist']);
});

describe('a continuous recording', () => {
  /** Each stretch is a label's letter, and its number in the repetition column if there is one. */
  const fileOf = (stretches, header) => {
    const rows = stretches.flatMap((stretch) => ROWS.replaceAll('\n', `,${[...stretch]}\n`).repeat(10));
    return join(scratchFolder({ 'all.csv': `${header}\n${rows.join('')}` }), 'all.csv');
  };

  test.for([
    ['r a b r a b', 'r1 a1 b1 r2 a2 b2'],
    ['r a r b r a r b r', 'r1 a1 r1 b1 r2 a2 r2 b2 r2'],
    ['a r a r b r b', 'a1 r2 a2 r1 b1 r2 b2'],
    ['a r a r', 'a1 r1 a2 r2'],
    ['a1 r0 a2 r0', 'a1 r2 a2 r2'],
    ['a1 r1 a2 r2', 'a1 r1 a2 r2'],
    ['a0 b1', 'a0 b1'],
  ])('of %s has the repetitions %s', async ([stretches, expected]) => {
    const { clips } = await read(fileOf(stretches.split(' '), /\d/.test(stretches) ? 'x,y,label,rep' : 'x,y,label'));
    expect(clips.map(({ label, fields }) => label + fields.rep).join(' ')).toBe(expected);
  });

  test("keeps its labels on their samples when it is given the first recording's rate", async () => {
    const at = (rate) => {
      const rows = Array.from({ length: 2000 }, (_, i) => `${(i / rate).toFixed(6)},${i % 7},${i < 1500 ? 'a' : 'b'}`);
      return ['time,x,label', ...rows].join('\n');
    };
    const folder = scratchFolder({ '1.csv': at(213), '2.csv': at(213.9) });
    const { streams, clips } = await read(join(folder, '{day}.csv'), { rate: undefined });
    const samples = clips.map(({ from, to }) => [from, to].map((t) => Math.round(t * streams[0].rate)));
    expect(samples.join(' ')).toBe('0,1500 1500,2000 0,1500 1500,2000');
  });
});

describe('a manifest', () => {
  const stamped = (start, step, count) =>
    `timestamp,x\n${Array.from({ length: count }, (_, i) => `${(start + i * step).toFixed(3)},${i % 7}\n`).join('')}`;

  test('renames labels, drops some, and names the rest class', async () => {
    const manifest = "files: '{label}.csv'\nlabels: { 0: false, 1: fist, 2: still }\nrest: still\n";
    const group = await read(folderOf(['0.csv', '1.csv', '2.csv'], { 'dataset.yaml': manifest }));
    expect([labelsOf(group), group.rest]).toEqual([['fist', 'still'], 'still']);
  });

  test('keeps leading zeros, matches either form of an accent, and warns of a rest class that is not there', async () => {
    const manifest = "files: '{label}.csv'\nlabels: { 1: 007, \u00e9: b }\nrest: B\n";
    const warnings = [];
    const onNotice = ({ message }) => warnings.push(message);
    expect(
      labelsOf(await read(folderOf(['01.csv', 'e\u0301.csv'], { 'dataset.yaml': manifest }), { onNotice })),
    ).toEqual(['007', 'b']);
    expect(warnings).toEqual([expect.stringContaining('Did you mean "b"?')]);
  });

  test('refuses a flag that it contradicts', async () => {
    const folder = folderOf(['a.csv'], { 'dataset.yaml': "files: '{label}.csv'\ncolumns: [2]\ntimeColumn: false\n" });
    expect(labelsOf(await read(folder, { columns: [2] }))).toEqual(['a']);
    await expect(read(folder, { timeColumn: 1 })).rejects.toThrow(/line 3: .* false here, but --time-column says 1/);
  });

  test('lists files one by one', async () => {
    const folder = folderOf(['sub/a.csv'], { 'm.yaml': "files:\n  - { path: 'sub\\a.csv', label: 7, day: 2 }\n" });
    expect((await read(join(folder, 'm.yaml'))).clips[0].fields).toEqual({ label: '7', day: '2' });
  });

  test('pairs the files of a take, and lines them up by their clock', async () => {
    const manifest = "streams:\n  emg: { files: '{label}/emg-*.csv' }\n  acc: { files: '{label}/acc-*.csv' }\n";
    const files = {
      'dataset.yaml': manifest,
      'a/emg-1.csv': stamped(1.6e9, 0.005, 400),
      'a/acc-2.csv': stamped(1.6e9 + 0.2, 0.02, 90),
    };
    const { streams, clips } = await read(scratchFolder(files), { rate: undefined });
    expect(streams.map(({ name, rate }) => [name, rate])).toEqual([
      ['emg', 200],
      ['acc', 50],
    ]);
    expect(clips[0].recording.blocks.find(({ stream }) => stream.name === 'acc').start).toBe(10);
  });

  test('splits the columns of one file into streams', async () => {
    const manifest = "files: '{label}.csv'\nstreams:\n  emg: { columns: [1] }\n  acc: { columns: [2] }\n";
    const { clips } = await read(folderOf(['a.csv'], { 'dataset.yaml': manifest }));
    expect(clips[0].recording.blocks.map(({ stream, data }) => [stream.name, ...data])).toEqual([
      ['emg', 1, 4, 3],
      ['acc', 5, 2, 9],
    ]);
  });

  test.for([
    ["files: '*.csv'\nrat: 200", /line 2: .*Did you mean "rate"\?/],
    ["files: '*.csv'\nrate: 100", /line 2: "rate" is 100 here, but --rate says 200/],
    ["version: 2\nfiles: '*.csv'", /version 2 is newer/],
    ["files: '*.csv'\nlabels:\n  a:", /line 3: .*or false to leave it out/],
    ["files: '*.csv'\nlabels: { a: true }", /or false to leave it out/],
    ["files: '*.csv'\nlabels: { a: '' }", /line 2: .*expected a name/],
    ['description:\nrest: a', /"files" is missing/],
    ["files:\n  - a.csv\n  - '{label}.txt'", /line 3: no file matches/],
    ["files: [a.csv, '*.csv']", /a.csv is listed twice/],
    ["streams:\n  x: { files: '{label}.csv' }\n  y: { files: { path: b.csv, label: b } }", /stream "y" has 0 files/],
  ])('refuses %j', async ([manifest, message]) => {
    await expect(read(folderOf(['a.csv', 'b.csv'], { 'dataset.yaml': manifest }))).rejects.toThrow(message);
  });
});

test('reads only the files that a filter keeps', async () => {
  const folder = folderOf(['good/a.csv'], { 'bad/a.csv': '\0\0\0' });
  const { clips } = await read(join(folder, '{set}/{label}.csv'), { where: { set: 'good' } });
  expect(clips.map(({ recording }) => basename(recording.name))).toEqual(['a.csv']);
});

test('names the group that lacks what was asked for', async () => {
  const pattern = join(folderOf(['1/a.csv', '2/a.csv', '2/b.csv']), '{subject}/{label}.csv');
  await expect(evaluate('hudgins', pattern, { rate: 200, per: 'subject', classes: ['a', 'b'] })).rejects.toThrow(
    /^subject 1: nothing in the data has label=b/,
  );
});

test('takes a number for the rest class, and has none if that is left out', async () => {
  const pattern = join(folderOf(['0.csv', '1.csv']), '{label}.csv');
  expect((await read(pattern, { rest: 0 })).rest).toBe('0');
  expect((await read(pattern, { rest: 0, classes: [1] })).rest).toBeUndefined();
  await expect(read(pattern, { rest: 2 })).rejects.toThrow('the rest class "2" is not in the data');
});

test('says that a folder is empty', async () => {
  await expect(read(folderOf(['.hidden']))).rejects.toThrow('is a folder with no files');
});

test('names the recording that differs, has no labels or is too short', async () => {
  const pattern = (more) => join(takesFolder(more), '{label}_{rep}.csv');
  await expect(read(pattern({ 'open_9.csv': ROWS }))).rejects.toThrow(
    /open_9.csv: the signal has 2 channels, but .*fist_1.csv has 4/,
  );
  await expect(read(join(takesFolder(), 'fist_1.csv'))).rejects.toThrow(/fist_1.csv has no labels/);

  const short = '4,2,3,1\n1,5,2,2\n';
  await expect(train('hudgins', pattern({ 'wave_1.csv': short }), { rate: 200 })).rejects.toThrow(
    /class "wave".*wave_1.csv lasts 10 ms/,
  );
  const warnings = [];
  await train('hudgins', pattern({ 'open_9.csv': short }), {
    rate: 200,
    onNotice: ({ message }) => warnings.push(message),
  });
  expect(warnings).toEqual([expect.stringMatching(/left out: .*open_9.csv lasts 10 ms, shorter than one window/)]);
});
