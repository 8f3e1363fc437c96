import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { saveModel, train } from '../../src/index.js';
import { cliError, cliOutput } from '../support/cli.js';
import { startMosquitto } from '../support/mosquitto.js';
import { until } from '../support/mqtt.js';
import { needsProgram } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { csvOf, recordings } from '../support/signals.js';
import { model, replayed, servedByCommand, signal, site } from './devices.js';

async function modelFile(saved = model) {
  const path = join(scratchFolder(), 'hand.json');
  await saveModel(path, saved);
  return path;
}

it('takes minutes of signal replayed at full speed, and publishes the bytes that "run" prints', async (context) => {
  const streams = [{ kind: 'emg' }];
  const path = await modelFile(await train('hudgins', recordings({ streams })));
  const take = join(scratchFolder(), 'take.csv');
  writeFileSync(take, csvOf(await signal(1, 10, streams)).repeat(18));
  const printed = (await cliOutput(['run', path, '--source', take, '--rate', '1000'])).trim().split('\n');
  const { url } = await startMosquitto(context, ['max_queued_messages 10000']);
  const server = await servedByCommand([path, '--broker', url]);
  const devices = await site(url);
  await cliOutput(['replay', take, '--rate', '1000', '--speed', 'max', '--to', `${url}/myoflow/arm/samples/emg`]);
  await until(() => devices.decisions('arm').length >= printed.length);
  expect(devices.decisions('arm')).toEqual(printed);
  expect(server.log().filter(({ level }) => level !== 'info')).toEqual([]);
});

it('runs its own broker on loopback, and on SIGTERM tells consumers to stop', async () => {
  const server = await servedByCommand([await modelFile(), '--broker', 'embedded', '--listen', '0', '--silence', '1h']);
  expect(server.ready.broker).toMatch(/^mqtt:\/\/127\.0\.0\.1:\d+$/);
  const devices = await site(server.ready.broker);
  const blocks = await signal(1, 2);
  devices.send('arm', blocks);
  await until(() => devices.decisions('arm').length === replayed(blocks).length);

  server.child.kill('SIGTERM');
  expect(await server.ended).toMatchObject({ code: 0, stdout: '' });
  await until(() => devices.server().state === 'offline');
  expect(devices.nulls('arm')).toMatchObject([{ label: null }]);
  expect(devices.status('arm')).toEqual({ state: 'offline' });
  expect(server.log().at(-1)).toMatchObject({ event: 'stopped', message: expect.stringMatching(/^38 decisions/) });
});

it('leaves a will when it is killed, and a successor does not vouch for the old statuses', async (context) => {
  const { url } = await startMosquitto(context);
  const args = [await modelFile(), '--broker', url, '--silence', '1h'];
  const server = await servedByCommand(args);
  const devices = await site(url);
  devices.send('arm', await signal(1, 1));
  await until(() => devices.status('arm')?.state === 'online' && devices.server());
  expect(devices.server()).toEqual({ state: 'online', server: devices.status('arm').server });

  server.child.kill('SIGKILL');
  await until(() => devices.server().state === 'offline');
  await servedByCommand(args);
  await until(() => devices.server().state === 'online');
  expect(devices.server().server).not.toBe(devices.status('arm').server);
});

it('logs in, and keeps the password out of its log and its errors', async (context) => {
  const passwords = join(scratchFolder(), 'passwords');
  execFileSync(needsProgram(context, 'mosquitto_passwd'), ['-c', '-b', passwords, 'fleet', 'sesame']);
  const { port } = await startMosquitto(context, ['allow_anonymous false', `password_file ${passwords}`]);
  const path = await modelFile();
  const server = await servedByCommand([path, '--broker', `mqtt://fleet:sesame@127.0.0.1:${port}`]);
  expect(server.output.stderr).not.toContain('sesame');
  const error = await cliError(['serve', path, '--broker', `mqtt://fleet:barley@127.0.0.1:${port}`]);
  expect(error).toMatch(/refused the login/);
  expect(error).not.toContain('barley');
});

it('refuses a model file that is bad at the start', async () => {
  const path = join(scratchFolder({ 'hand.json': '{}' }), 'hand.json');
  expect(await cliError(['serve', path, '--broker', 'embedded', '--listen', '0'])).toContain('hand.json');
});
