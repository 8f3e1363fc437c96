import { expect, test } from 'vitest';
import { layOut } from '../../src/workbench/page/flow-layout.js';

test('a branch gets its own column, and a line that skips a node goes around it', () => {
  const wiring = { emg: [], a: ['emg'], b: ['emg'], join: ['a', 'b'], lda: ['join'], strength: ['lda', 'join'] };
  const { columns, edges } = layOut(Object.entries(wiring).map(([name, inputs]) => ({ name, inputs })));
  expect(columns).toEqual([0, 0, 1, 0, 0, 0]);
  expect(edges.map(({ via }) => via)).toEqual([0, 1, 0, 1, 0, 0, 2]);
});
