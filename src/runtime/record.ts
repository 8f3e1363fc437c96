import { type MonoTypeOperatorFunction, tap } from 'rxjs';
import { sliceBlock } from '../core/blocks.js';
import { type Duration, toSeconds } from '../core/duration.js';
import type { SampleBlock } from '../core/types.js';
import { stateful } from '../nodes/stateful.js';
import { recordingSink } from '../sinks/recording-sink.js';
import { drain, LossCounter, type Losses, type StopOptions, untilAborted } from './drive.js';
import { parseSource } from './endpoint.js';
import { keepAligned } from './keep-aligned.js';
import { openSources, type SourceOptions } from './open-sources.js';

export interface RecordOptions extends SourceOptions, StopOptions {
  /** Each is `URL` or `STREAM=URL`. */
  readonly sources: readonly string[];
  /** Stops after this much signal. By default it goes on until the sources end or `signal` is aborted. */
  readonly duration?: Duration;
  readonly onBlock?: (block: SampleBlock) => void;
}

export interface RecordSummary extends Losses {
  readonly samples: number;
}

/**
 * Records live sources to a new file, which replays to the same decisions, gaps included.
 *
 * ```ts
 * await record('fist_1.csv', { sources: ['serial:///dev/ttyUSB0'], rate: 1000, duration: '5s' });
 * ```
 */
export async function record(path: string, options: RecordOptions): Promise<RecordSummary> {
  const losses = new LossCounter(options);
  const { onNotice } = losses;
  const enough = new AbortController();
  const seconds = options.duration === undefined ? Number.POSITIVE_INFINITY : toSeconds(options.duration);
  let samples = 0;
  await drain(
    openSources(options.sources.map(parseSource), { ...options, onNotice }).pipe(
      keepAligned(options.sources.length),
      firstSeconds(seconds, () => enough.abort()),
      untilAborted(enough.signal),
      untilAborted(options.signal),
      recordingSink(path, { onNotice }),
      tap((block) => {
        samples += block.length;
        options.onBlock?.(block);
      }),
    ),
  );
  return { samples, lost: losses.lost, dropped: losses.dropped };
}

/** How far one stream may pass the end while another, which may have stopped, is waited for; in seconds. */
const GRACE = 1;

/** Cuts each stream after `seconds` from its first sample, and calls `done` when all have got there. */
function firstSeconds(seconds: number, done: () => void): MonoTypeOperatorFunction<SampleBlock> {
  return stateful((emit) => {
    const streams = new Map<string, { end: number; left: number }>();
    return (block) => {
      const { name, rate } = block.stream;
      const stream = streams.get(name) ?? { end: block.start, left: Math.round(seconds * rate) };
      streams.set(name, stream);
      // A gap is time that has passed; a restart of the count is not.
      stream.left -= Math.max(0, block.start - stream.end);
      if (stream.left > 0) emit(sliceBlock(block, 0, Math.min(block.length, stream.left)));
      stream.left -= block.length;
      stream.end = block.start + block.length;
      if (stream.left < -GRACE * rate || [...streams.values()].every(({ left }) => left <= 0)) done();
    };
  });
}
