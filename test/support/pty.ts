import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, type TestContext, vi } from 'vitest';
import { needsProgram } from './needs.js';
import { scratchFolder } from './scratch.js';

export interface Pacing {
  /** How much to write at a time; by default all at once. */
  readonly bytes?: number;
  readonly everyMs?: number;
  /** Starts again at the end, until the pty is unplugged or the test ends. */
  readonly loop?: boolean;
}

/** Waits until `check` stops throwing, for as long as a loaded machine may need. */
export function eventually<T>(check: () => T): Promise<T> {
  return vi.waitFor(check, { timeout: 60_000, interval: 10 });
}

/** Two ptys joined by socat, like a cable. All its processes end with the test. */
export class Pty {
  /** The end that myoflow opens. */
  readonly path: string;
  /** The end that the device has. */
  readonly devicePath: string;
  private readonly processes = new Set<ChildProcess>();

  private constructor(private readonly socat: string) {
    const folder = scratchFolder();
    this.path = join(folder, 'port');
    this.devicePath = join(folder, 'device');
    onTestFinished(() => this.unplug());
  }

  static async open(context: TestContext): Promise<Pty> {
    const pty = new Pty(needsProgram(context, 'socat'));
    await pty.plug();
    return pty;
  }

  async plug(): Promise<void> {
    const links = [this.path, this.devicePath];
    this.start(
      this.socat,
      links.map((link) => `pty,raw,echo=0,link=${link}`),
    );
    await vi.waitUntil(() => links.every(existsSync), { timeout: 60_000, interval: 5 });
  }

  /** Ends socat without warning, and then whatever was on the device's end. */
  async unplug(): Promise<void> {
    // First, since the system hands a freed pty's number to the next test that asks.
    for (const link of [this.path, this.devicePath]) rmSync(link, { force: true });
    for (const child of this.processes) {
      child.kill('SIGKILL');
      await once(child, 'exit');
    }
  }

  /** Has another process write to the device's end. Resolves when that process ends. */
  async write(data: string | Uint8Array, pacing: Pacing = {}): Promise<void> {
    const writer = this.run(join(import.meta.dirname, 'pty-writer.js'), JSON.stringify(pacing));
    writer.stdin?.on('error', () => undefined).end(data);
    await once(writer, 'exit');
  }

  /** Has another process read the device's end. The function gives all that it has read so far. */
  listen(): () => string {
    return outputOf(this.start('cat', [this.devicePath]));
  }

  /** Runs a Node.js script, with the device's end as its first argument. */
  run(script: string, ...args: string[]): ChildProcess {
    return this.start(process.execPath, [script, this.devicePath, ...args]);
  }

  private start(program: string, args: string[]): ChildProcess {
    const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'ignore'] });
    this.processes.add(child);
    child.on('exit', () => this.processes.delete(child));
    return child;
  }
}

/** A function that gives all that a process has printed so far. */
export function outputOf(child: ChildProcess): () => string {
  let text = '';
  child.stdout?.setEncoding('utf8').on('data', (chunk) => {
    text += chunk;
  });
  return () => text;
}
