import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

/**
 * Starts a job in a process of its own, which prepares itself and prints its `answers` as a line of JSON. Each call of
 * `time` then runs it once more, and gives its CPU seconds.
 */
export async function startContender(program, path, settings, env = process.env) {
  const child = spawn(program, [path, JSON.stringify(settings)], { env, stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const read = async () => {
    const { done, value } = await lines.next();
    if (done) throw new Error(`${path} failed. docs/speed.md lists the packages that the benchmark needs.`);
    return JSON.parse(value);
  };
  return {
    answers: await read(),
    time() {
      child.stdin.write('\n');
      return read();
    },
    stop: () => child.stdin.end(),
  };
}
