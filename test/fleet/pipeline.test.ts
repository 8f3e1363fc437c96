import { expect, it, onTestFinished, vi } from 'vitest';
import { Pipeline } from '../../src/fleet/pipeline.js';
import { train } from '../../src/index.js';
import { testBlock } from '../../src/testing/index.js';
import { recordings, rowsOf } from '../support/signals.js';

it('publishes nothing after its goodbye, though it held a decision back', async () => {
  const model = await train('hudgins', recordings());
  const rows = rowsOf(recordings({ duration: '2s' })[0].blocks);
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const labels = [];
  const gateway = { decide: (_, text) => labels.push(JSON.parse(text).label), announce: () => undefined };
  const pipeline = new Pipeline('arm', gateway, { write: () => undefined }, { limits: { silence: '1s' } });
  const send = (start) =>
    pipeline.push(model, testBlock(rows.slice(start, start + 10), { rate: 200, start }), { at: 0 });

  for (let start = 0; start < 300; start += 10) {
    send(start);
    vi.advanceTimersByTime(50);
  }
  // After an outage, the first decisions are held until they prove not to be a backlog.
  vi.advanceTimersByTime(5000);
  send(300);
  pipeline.sayGoodbye();
  pipeline.close();
  vi.advanceTimersByTime(1000);
  expect(labels.slice(-2)).toEqual(['fist', null]);
});
