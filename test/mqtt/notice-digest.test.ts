import { expect, it, onTestFinished, vi } from 'vitest';
import { NoticeDigest } from '../../src/mqtt/notice-digest.js';

it('tells of the first event at once, and of the rest as totals', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const counts = [];
  const digest = new NoticeDigest(({ count }) => counts.push(count));
  const drop = (times) => {
    for (let i = 0; i < times; i++) digest.add('drop', 1, (count) => ({ type: 'dropped', count, message: '' }));
  };
  drop(100);
  expect(counts).toEqual([1]);
  vi.advanceTimersByTime(10_000);
  drop(5);
  digest.flush();
  expect(counts).toEqual([1, 99, 1, 4]);
  expect(vi.getTimerCount()).toBe(0);
});
