import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { simulatedRecordings } from '../../src/sources/simulator/simulator.js';
import { Folder } from '../../src/workbench/folder.js';
import { cliError } from '../support/cli.js';
import { embeddedBroker, until } from '../support/mqtt.js';
import { Pty } from '../support/pty.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { ask, faultyDevice, runWorkbench, watch } from './running.js';

const RECORD = { type: 'record', takes: [{ label: 'fist', rep: 9 }], holdSeconds: 30, restSeconds: 1 };

async function folderWithTakes(files = {}, streams = undefined) {
  const folder = new Folder(scratchFolder(files));
  for (const { label, fields, blocks } of simulatedRecordings({ streams, labels: ['rest', 'fist'], repetitions: 2 })) {
    await folder.add({ label, rep: Number(fields.rep), simulated: true }, blocks);
  }
  return folder.path;
}

test('serves its own page only, under a strict policy, and refuses bad commands', async () => {
  const { url, send } = await runWorkbench(scratchFolder());
  const { origin, hostname } = new URL(url);
  expect(hostname).toBe('127.0.0.1');
  const policy = (await ask(url)).headers['content-security-policy'];
  expect(policy).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(policy).not.toContain('unsafe');
  expect((await ask(`${url}main.js`)).text).toMatch(/uPlot[\s\S]+Permission is hereby granted/);

  expect((await ask(url, { host: 'site.example' })).status).toBe(403);
  expect((await ask(`${url}command`, { origin: 'http://site.example' }, '{"type":"stop"}')).status).toBe(403);
  expect((await ask(`${url}..%2froutes.js`)).status).toBe(404);
  expect((await ask(`${url}command`, { origin, 'content-length': 1 << 20 }, '')).status).toBe(413);
  expect((await ask(`${url}command`, { origin, 'transfer-encoding': 'chunked' }, '{}')).status).toBe(413);
  expect(await ask(`${url}command`, { origin }, '{')).toMatchObject({ status: 400, text: 'the command is not JSON' });
  expect((await send({ ...RECORD, holdSeconds: 1e6 })).text).toMatch(/^holdSeconds: /);
  expect((await send({ ...RECORD, takes: [{ label: 'a\nb', rep: 1 }] })).text).toContain('control characters');
  expect((await send({ type: 'train', graph: '../graph.yaml' })).text).toBe('there is no graph "../graph.yaml"');
  expect((await send({ type: 'train', graph: 'hudgins' })).text).toBe('record at least two movements first');
  expect((await send({ type: 'save' })).text).toContain('no model');
  expect(await cliError(['workbench', '--port', new URL(url).port])).toContain('the port is in use');
});

test('goes on drawing every sample while a plugin trains, and never overwrites a model', async () => {
  const release = join(scratchFolder(), 'release');
  const plugin = scratchFile(
    `import { existsSync } from 'node:fs';
     import { defineNode } from 'myoflow';
     import { identity } from 'rxjs';
     const nap = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
     export const slow = defineNode({
       type: 'slow', input: 'features', output: 'features', operator: () => identity,
       fit() { while (!existsSync(${JSON.stringify(release)})) nap(); return {}; },
     });`,
    'slow.mjs',
  );
  const graph =
    'nodes: [{ type: slidingWindow, length: 150ms, step: 50ms }, { type: features, features: [mav] }, slow, lda]';
  const folder = await folderWithTakes({ 'graphs/mine.yaml': graph });
  const { url, send } = await runWorkbench(folder, ['--plugin', plugin]);
  const seen = await watch(url);

  await send({ type: 'train', graph: 'eeg-emg-fusion' });
  await until(() => seen.state.training.error?.includes('needs stream "eeg"'));
  await send({ type: 'train', graph: 'mine.yaml' });
  await until(() => seen.state.training.progress);
  await send({ type: 'cancel' });
  await until(() => !seen.state.training.progress);

  await send({ type: 'train', graph: 'mine.yaml' });
  await until(() => seen.state.training.progress?.share > 0);
  expect((await send(RECORD)).text).toContain('training is under way');
  const drawn = seen.times.length;
  await until(() => seen.times.length > drawn + 100);
  writeFileSync(release, '');
  await until(() => seen.state.decision);
  expect(seen.state.source.lost).toBe(0);
  expect(Math.round(100 * (seen.times.at(-1) - seen.times[0]))).toBe(seen.times.length - 1);
  expect(seen.state.flow.nodes.map(({ name }) => name)).toEqual(['emg', 'slidingWindow', 'features', 'slow', 'lda']);

  await send({ type: 'save' });
  await send({ type: 'save' });
  expect(readdirSync(join(folder, 'models'))).toHaveLength(2);
  await until(() => seen.state.saved?.command.endsWith(`--plugin ${plugin}`));
  await send({ type: 'remove', label: 'fist' });
  await until(() => seen.state.result.outdated);
});

test('stops prompting when the last page closes, and keeps an unfinished take then and at Ctrl-C', async () => {
  const folder = await folderWithTakes();
  const manifest = readFileSync(join(folder, 'dataset.yaml'), 'utf8');
  const { url, send, stop } = await runWorkbench(folder);
  const beginTake = async () => {
    const seen = await watch(url);
    await until(() => seen.state.source.status === 'live');
    expect((await send(RECORD)).status).toBe(204);
    await until(() => seen.state.prompt?.phase === 'hold' && seen.state.prompt.left < 30);
    return seen;
  };
  (await beginTake()).leave();
  await until(() => readdirSync(folder).includes('set-aside'));
  await beginTake();
  expect((await stop()).code).toBe(0);
  expect(readdirSync(join(folder, 'set-aside'))).toHaveLength(2);
  expect(readFileSync(join(folder, 'dataset.yaml'), 'utf8')).toBe(manifest);
});

test('tells a page no password, and keeps real takes apart from simulated ones', async () => {
  const broker = await embeddedBroker();
  const { topic } = await faultyDevice(broker);
  const source = `${broker.replace('//', '//arm:s3cret@')}/${topic}`;
  const { url, send, stop } = await runWorkbench(await folderWithTakes(), ['--source', source]);
  const seen = await watch(url);
  await until(() => seen.state.source.status === 'live');
  expect((await send(RECORD)).text).toMatch(/its takes are simulated, and this signal is not.*another --folder/);

  await send({ type: 'train', graph: 'hudgins' });
  await until(() => seen.state.flow?.error?.includes('has a rate of 200 Hz, but the model has 1000 Hz'));
  await send({ type: 'save' });
  await until(() => seen.state.saved?.needsSecret);
  expect(seen.text + JSON.stringify(await stop())).not.toContain('s3cret');
});

test('opens a missing port once it is plugged in, and stops recording when another device takes its place', async (context) => {
  const pty = await Pty.open(context);
  await pty.unplug();
  const { url, send } = await runWorkbench(scratchFolder(), ['--source', `serial://${pty.path}`, '--rate', '100']);
  const seen = await watch(url);
  await until(() => seen.state.source.status === 'failed');
  expect(seen.state.source.reason).toContain(pty.path);
  expect((await send(RECORD)).text).toBe('there is no signal to record');

  await pty.plug();
  void pty.write('1,2\n3,4\n', { everyMs: 20, loop: true });
  await until(() => seen.state.source.status === 'live');
  await until(() => seen.state.source.notices.some(({ message }) => message === 'The signal is back.'));

  await send({ ...RECORD, restSeconds: 60 });
  await pty.unplug();
  await pty.plug();
  void pty.write('1,2,3\n4,5,6\n', { everyMs: 20, loop: true });
  await until(() => seen.state.outcome);
  expect(seen.state.outcome.message).toBe('Recording stopped: the signal has 3 channels, but the recording has 2');
  expect(seen.state.prompt).toBeNull();
});

test('a redo that the signal cuts short leaves the old take in the data set', async () => {
  const broker = await embeddedBroker();
  const device = await faultyDevice(broker);
  const folder = scratchFolder();
  const { url, send, stop } = await runWorkbench(folder, ['--source', `${broker}/${device.topic}`]);
  const seen = await watch(url);
  await until(() => seen.state.source.status === 'live');
  await send({ ...RECORD, holdSeconds: 1 });
  await until(() => seen.state.outcome);
  const manifest = readFileSync(join(folder, 'dataset.yaml'), 'utf8');

  await send(RECORD);
  await until(() => seen.state.prompt?.phase === 'hold' && seen.state.prompt.left < 30);
  device.muted = true;
  await until(() => seen.state.prompt.phase === 'paused');
  await stop();
  expect(readFileSync(join(folder, 'dataset.yaml'), 'utf8')).toBe(manifest);
  expect(readdirSync(join(folder, 'set-aside'))).toContainEqual(expect.stringMatching(/^fist-9-/));
});

test('plays a file in real time, says when it has ended, and plays it again', async () => {
  const file = scratchFile(`a,b\n${'1,2\n3,4\n'.repeat(10)}`);
  const { url, send } = await runWorkbench(scratchFolder(), ['--source', file, '--rate', '100']);
  const seen = await watch(url);
  await until(() => seen.state.source.status === 'ended');
  const drawn = seen.times.length;
  await send({ type: 'reconnect' });
  await until(() => seen.times.length === drawn + 19);
});

test('refuses to start on a bad URL, or on a data set that it could not add to', async () => {
  expect(await cliError(['workbench', '--source', 'mqtt://arm:s3/cret@localhost/a'])).not.toContain('cret');
  const folder = scratchFolder({ 'dataset.yaml': "files: '{label}_{rep}.csv'" });
  expect(await cliError(['workbench', '--folder', folder])).toContain('Give another --folder');
  expect(await cliError(['workbench', '--folder', scratchFile('')])).toContain('not a folder');
});

test('runs a graph on one of two streams, with its strength, and deploys it with that source alone', async () => {
  const nodes =
    '[{ type: slidingWindow, length: 100ms, step: 50ms }, { type: features, features: [mav] }, lda, ' +
    '{ type: strength, input: [lda, features] }]';
  const graph = { 'graphs/grip.yaml': `streams: [emg]\nnodes: ${nodes}` };
  const folder = await folderWithTakes(graph, [{ kind: 'emg' }, { kind: 'acc' }]);
  const { url, send } = await runWorkbench(folder, ['--source', 'emg=simulator://emg', 'acc=simulator://acc']);
  const seen = await watch(url);
  await send({ type: 'train', graph: 'grip.yaml' });
  await until(() => seen.state.decision?.label === 'fist' && seen.state.decision.strength > 0);
  await send({ type: 'save' });
  await until(() => seen.state.saved);
  expect(seen.state.saved.command).toMatch(/\.json --source emg=simulator:\/\/emg$/);
});
