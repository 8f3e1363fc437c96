import { expect, it } from 'vitest';
import { Backlog } from '../../../src/sources/mqtt/backlog.js';
import { until } from '../../support/mqtt.js';

it('handles a message at once, keeps a burst in order, and refuses what exceeds its bound', async () => {
  const backlog = new Backlog();
  const handled = [];
  const kept = Array.from({ length: 100 }, (_, i) => i).filter((i) => backlog.add(1 << 20, () => handled.push(i)));
  expect(handled).toEqual([0]);
  expect(kept).toHaveLength(65);
  expect(backlog.isBehind).toBe(true);
  await until(() => handled.length === kept.length);
  expect(handled).toEqual(kept);
  expect(backlog.isBehind).toBe(false);
});
