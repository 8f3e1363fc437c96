import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, cliError, cliOutput } from '../support/cli.js';
import { takesFolder } from '../support/signals.js';

// Through the built command, since a worker thread cannot load TypeScript.
const TAKES = ['{label}_{rep}.csv', '--rate', '200'];
const onThreads = (args, cwd) => Promise.all(['1', '3'].map((count) => cli([...args, '--threads', count], { cwd })));

test.for([
  ['compare', 'spatial-shift,amputee-forest,shoulder-td-pca', ...TAKES, '--json'],
  ['select-features', 'hudgins', ...TAKES, '--classifiers', 'mlp', '--folds', '2', '--json'],
])('%s gives the same results and warnings on any number of threads', async (args) => {
  const [one, three] = await onThreads(args, takesFolder({ 'open_9.csv': '4,2,3,1\n1,5,2,2\n' }));
  expect(one.code, one.stderr).toBe(0);
  expect(three.stdout).toBe(one.stdout);
  expect(three.stderr.split('\n').sort()).toEqual(one.stderr.split('\n').sort());
});

test('a forest grown on several threads is the same file', async () => {
  const cwd = takesFolder();
  for (const count of ['1', '3'])
    await cliOutput(['train', 'amputee-forest', ...TAKES, '--threads', count, '--out', count], { cwd });
  expect(readFileSync(join(cwd, '3'), 'utf8')).toBe(readFileSync(join(cwd, '1'), 'utf8'));
});

test('a failure on a thread is one message', async () => {
  const args = ['evaluate', 'hudgins', ...TAKES, '--classes', 'fist', '--threads', '2'];
  expect(await cliError(args, { cwd: takesFolder() })).toContain('only one class, "fist"');
});
