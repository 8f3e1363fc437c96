import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadModel, readyMadeGraph, recalibrate, saveModel, stringifyModel, train } from '../../src/index.js';
import { readBlocks } from '../../src/testing/index.js';
import { cliError, cliOutput } from '../support/cli.js';
import { needsData } from '../support/needs.js';
import { accuracyOn, changed, EMG, recordings, takesFolder } from '../support/signals.js';

const streams = [{ ...EMG, channels: 8 }];
const turned = (takes, places) => changed(takes, (row) => [...row.slice(places), ...row.slice(0, places)]);
const training = recordings({ streams });
const second = recordings({ streams, repetitions: 1, duration: '1s', seed: 1 });
const later = recordings({ streams, repetitions: 2, seed: 2 });

describe.for(['spatial', 'spatial-shift', 'hudgins'])('%s', (graph) => {
  const trained = train(graph, training);

  test('follows electrodes that have moved, and leaves the old model as it was', async () => {
    const model = await trained;
    const before = stringifyModel(model);
    const adapted = await recalibrate(model, turned(second, 4));
    expect(accuracyOn(model, turned(later, 4))).toBeLessThan(0.8);
    expect(accuracyOn(adapted, turned(later, 4))).toBeGreaterThan(0.95);
    expect(stringifyModel(model)).toBe(before);
  });

  test('keeps the classes that have no new signal, and names them', async () => {
    const notices = [];
    const onNotice = ({ message }) => notices.push(message);
    const adapted = await recalibrate(await trained, second, { classes: ['open'], onNotice });
    expect(accuracyOn(adapted, later)).toBeGreaterThan(0.97);
    expect(notices).toEqual([expect.stringContaining('no new signal for fist, rest')]);
  });

  test('neither grows nor decays when it is done again and again', async () => {
    let model = await recalibrate(await trained, training);
    const size = stringifyModel(model).length;
    for (let round = 0; round < 4; round++) model = await recalibrate(model, training);
    expect(stringifyModel(model).length).toBeLessThan(1.1 * size);
    expect(accuracyOn(model, later)).toBeGreaterThan(0.97);
  });
});

test('spatial-shift still withstands a turn afterwards', async () => {
  const adapted = await recalibrate(await train('spatial-shift', training), turned(second, 1));
  for (const places of [-1, 0, 1]) expect(accuracyOn(adapted, turned(later, places))).toBeGreaterThan(0.95);
});

test('says what it cannot do', async () => {
  const model = await train('hudgins', training);
  const refused = (...args) => expect(recalibrate(...(args as [never, never]))).rejects;
  await refused(model, [{ ...second[0], label: 'fits' }]).toThrow(/class "fits" is none of the model's.*fist/);
  await refused(model, recordings()).toThrow('has 4 channels, but the model has 8');
  await refused(model, recordings({ streams: [{ ...streams[0], rate: 500 }] })).toThrow('the model has 200 Hz');
  await refused(model, recordings({ streams, duration: '100ms' })).toThrow('shorter than one window');
  const neighbours = await train({ nodes: readyMadeGraph('hudgins').nodes.with(2, 'knn') }, training);
  await refused(neighbours, second).toThrow('cannot be recalibrated: knn has no way to adapt');
});

test('the command takes the rate from the model, and never overwrites it', async () => {
  const cwd = takesFolder();
  const data = '{label}_{rep}.csv';
  const model = await train('spatial', join(cwd, data), { rate: 200, where: { rep: [1, 2] } });
  await saveModel(join(cwd, 'old.json'), model);
  await cliOutput(['recalibrate', 'old.json', data, '--where', 'rep=3', '--out', 'new.json'], { cwd });
  const expected = await recalibrate(model, join(cwd, data), { where: { rep: 3 } });
  expect(readFileSync(join(cwd, 'new.json'), 'utf8')).toBe(stringifyModel(expected));
  await cliError(['recalibrate', 'old.json', data, '--out', 'old.json'], { cwd });
  expect(stringifyModel(await loadModel(join(cwd, 'old.json')))).toBe(stringifyModel(model));
});

test.for(['hudgins', 'spatial'])('%s gains from one second per class after a real shift', async (graph, context) => {
  const folder = join(needsData(context, 'electrode-shift'), 'subject0');
  const files = (set) => join(folder, set, 'R_{rep}_C_{label}.csv');
  const model = await train(graph, files('training'), { rate: 200 });
  const adapted = await recalibrate(model, files('trial_1'), { where: { rep: 0 }, trim: '1s' });
  const takes = [];
  for (const label of model.labels) {
    takes.push({ label, blocks: await readBlocks(join(folder, `trial_2/R_0_C_${label}.csv`), { rate: 200 }) });
  }
  expect(accuracyOn(adapted, takes)).toBeGreaterThan(accuracyOn(model, takes) + 0.2);
});
