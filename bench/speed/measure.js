import { spawnSync } from 'node:child_process';
import { from, lastValueFrom } from 'rxjs';

const ROUND_SECONDS = 0.3;

export function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share + 0.5)];
}

/** The CPU seconds that a job takes, those of the garbage collector's and the compiler's threads included. */
export async function cpuSeconds(job) {
  const before = process.cpuUsage();
  await job();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/** Warms up, and gives a function that measures one pass of blocks through an operator, as the mean of many. */
export async function timer(operator, blocks) {
  const pass = () => lastValueFrom(from(blocks).pipe(operator));
  let passes = 0;
  for (let spent = 0; spent < ROUND_SECONDS; passes++) spent += await cpuSeconds(pass);
  return async () => {
    const seconds = await cpuSeconds(async () => {
      for (let count = 0; count < passes; count++) await pass();
    });
    return seconds / passes;
  };
}

/** Runs a program to its end. Gives the seconds on the clock, its CPU seconds, and what it printed. */
export function timeProcess(command, env = process.env) {
  // Node.js does not tell a child's CPU time; the shell does.
  const script = 'TIMEFORMAT="%R %U %S"; time "$@"';
  const { status, stdout, stderr } = spawnSync('bash', ['-c', script, 'bash', ...command], {
    encoding: 'utf8',
    env: { ...env, LC_NUMERIC: 'C' },
  });
  if (status !== 0) throw new Error(`${command.join(' ')} failed:\n${stderr}`);
  const [clock, user, system] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
  return { clock, cpu: user + system, stdout };
}

/** Lets the contenders take turns, so that a change of load hits all alike. Gives the results of each, by its name. */
export async function inTurns(rounds, contenders) {
  const results = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, measure] of Object.entries(contenders)) results[name].push(await measure());
  }
  return results;
}

/** The same, for contenders that each give a number: the median of each. */
export async function medians(rounds, contenders) {
  const results = await inTurns(rounds, contenders);
  return Object.fromEntries(Object.entries(results).map(([name, values]) => [name, quantile(values, 0.5)]));
}
