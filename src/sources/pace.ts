import { setTimeout as sleep } from 'node:timers/promises';
import { endTime, sliceBlock } from '../core/blocks.js';
import { MyoflowError } from '../core/errors.js';
import type { SampleBlock } from '../core/types.js';

/** How many times faster than real time, or `max` for as fast as the sinks take it. */
export type Speed = number | 'max';

/** Paced samples come this often, in seconds, like a device's packets. */
const TICK = 0.02;

/** A stream that falls this far behind another in a file, in seconds, is in a gap or at its end. */
const READ_AHEAD = 300;

/**
 * Hands blocks on as a device would: in small pieces, each when its last sample is due. Deadlines are absolute, so
 * delays do not add up. `streams` is how many streams to expect, which are handed on side by side.
 */
export async function* pace(
  blocks: AsyncIterable<SampleBlock> | Iterable<SampleBlock>,
  streams: number,
  speed: Speed,
  signal: AbortSignal,
): AsyncGenerator<SampleBlock> {
  if (speed === 'max') return yield* blocks;
  if (!(speed > 0 && Number.isFinite(speed)))
    throw new MyoflowError(`the speed is ${speed}; expected a number above 0, or max`);
  const queues = new Map<string, SampleBlock[]>();
  const ends = new Map<string, number>();
  let clock: { readonly began: number; readonly origin: number; ticks: number } | undefined;

  async function* release(until: number): AsyncGenerator<SampleBlock> {
    for (let waiting = pending(queues); waiting.length > 0; waiting = pending(queues)) {
      const origin = Math.min(...waiting.map(([{ start, stream }]) => start / stream.rate));
      clock ??= { began: performance.now(), origin, ticks: 0 };
      const t = clock.origin + (clock.ticks + 1) * TICK * (speed as number);
      if (t > until) return;
      clock.ticks++;
      const early = clock.began + clock.ticks * TICK * 1000 - performance.now();
      if (early > 0) await sleep(early, undefined, { signal });
      for (const queue of waiting) yield* takeUntil(queue, t);
    }
  }

  for await (const block of blocks) {
    const { name, rate } = block.stream;
    if (block.start / rate < (ends.get(name) ?? 0)) {
      // The device restarted its count.
      yield* release(Number.POSITIVE_INFINITY);
      ends.clear();
      clock = undefined;
    }
    queues.set(name, [...(queues.get(name) ?? []), block]);
    ends.set(name, endTime(block));
    const complete = ends.size < streams ? Number.NEGATIVE_INFINITY : Math.min(...ends.values());
    yield* release(Math.max(complete, endTime(block) - READ_AHEAD));
  }
  yield* release(Number.POSITIVE_INFINITY);
}

function pending(queues: ReadonlyMap<string, SampleBlock[]>): SampleBlock[][] {
  return [...queues.values()].filter((queue) => queue.length > 0);
}

function* takeUntil(queue: SampleBlock[], t: number): Generator<SampleBlock> {
  while (queue.length > 0) {
    const [block] = queue;
    const due = Math.floor(t * block.stream.rate + 1e-6) - block.start;
    if (due <= 0) return;
    if (due >= block.length) queue.shift();
    else queue[0] = sliceBlock(block, due, block.length);
    yield sliceBlock(block, 0, Math.min(due, block.length));
  }
}
