import { expect, it, onTestFinished, vi } from 'vitest';
import { QueueLag } from '../../src/fleet/queue-lag.js';

it('grows while a ping is unanswered, holds its round trip, and ends with the traffic', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const link = { flushed: vi.fn(() => new Promise<boolean>((resolve) => setTimeout(resolve, 3000, true))) };
  const lag = new QueueLag();
  lag.check(link);
  expect(link.flushed).not.toHaveBeenCalled();

  for (let i = 0; i < 100; i++) lag.sawMessage();
  lag.check(link);
  await vi.advanceTimersByTimeAsync(2000);
  lag.check(link);
  expect(lag.ms).toBe(2000);
  await vi.advanceTimersByTimeAsync(1500);
  expect(lag.ms).toBe(3000);
  lag.check(link);
  expect(lag.ms).toBe(0);
});
