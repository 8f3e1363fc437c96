import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, type TestContext } from 'vitest';
import { needsProgram } from './needs.js';
import { scratchFolder } from './scratch.js';

/** A loopback port on which nothing listens: it was opened and closed just now. */
export async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/**
 * Starts mosquitto on a free loopback port, and kills it when the test ends. `settings` are lines of its
 * configuration, after the listener's; all else is at its default. Anyone may connect, unless they say otherwise.
 */
export async function startMosquitto(context: TestContext, settings: string[] = []) {
  const program = needsProgram(context, 'mosquitto');
  const port = await freePort();
  const file = join(scratchFolder(), 'mosquitto.conf');
  let child: ChildProcess;

  const start = async (lines = settings) => {
    // Started by root, it would change to a user who cannot read the test's files.
    const base = [`user ${userInfo().username}`, `listener ${port} 127.0.0.1`];
    const anonymous = lines.some((line) => line.startsWith('allow_anonymous')) ? [] : ['allow_anonymous true'];
    writeFileSync(file, `${[...base, ...anonymous, ...lines].join('\n')}\n`);
    child = spawn(program, ['-c', file], { stdio: ['ignore', 'ignore', 'pipe'] });
    let log = '';
    await new Promise<void>((resolve, reject) => {
      child.stderr?.on('data', (text) => {
        log = (log + text).slice(-2000);
        if (/mosquitto version \S+ running/.test(log)) resolve();
      });
      child.on('error', reject).on('close', () => reject(new Error(`mosquitto did not start:\n${log}`)));
    });
  };
  const kill = async () => {
    if (child.exitCode !== null || child.signalCode !== null) return;
    child.kill('SIGKILL');
    await once(child, 'exit');
  };
  onTestFinished(kill);
  await start();
  return {
    url: `mqtt://127.0.0.1:${port}`,
    port,
    kill,
    /** Starts it again on the same port, after `kill`; optionally with other settings. */
    start,
    freeze: () => void child.kill('SIGSTOP'),
    thaw: () => void child.kill('SIGCONT'),
  };
}
