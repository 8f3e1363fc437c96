import { expect, test } from 'vitest';
import { graphToMermaid } from '../../src/graphs/mermaid.js';
import { readyMadeGraph } from '../../src/index.js';
import { cliError, cliOutput } from '../support/cli.js';

test('branches and their join are drawn with what flows', () => {
  const lines = graphToMermaid(readyMadeGraph('eeg-emg-fusion')).split('\n  ');
  expect(lines.slice(0, 4)).toEqual([
    'flowchart TD',
    'n0(["emg"])',
    'n1(["eeg"])',
    'n2["slidingWindow<br>length: 150ms<br>step: 50ms"]',
  ]);
  expect(lines).toEqual(expect.arrayContaining(['n1 -->|samples| n4', 'n3 -->|features| n6', 'n5 -->|features| n6']));
});

test('names stay text, and a long option is cut short', () => {
  const channels = Array.from({ length: 128 }, (_, c) => c + 1);
  const text = graphToMermaid({ streams: ['"]<b>`x#'], nodes: [{ type: 'selectChannels', channels }] });
  expect(text).toContain('n0(["#34;#93;#60;b#62;#96;x#35;"])');
  expect(text).toMatch(/n1\["selectChannels<br>channels: 1, 2, .{80,150}<br>…"\]/);
});

test('the command prints it, and needs a graph', async () => {
  expect(await cliOutput(['graphs', 'hudgins', '--mermaid'])).toBe(`${graphToMermaid(readyMadeGraph('hudgins'))}\n`);
  expect(await cliError(['graphs', '--mermaid'])).toContain('needs a graph');
});
