import type { MonoTypeOperatorFunction } from 'rxjs';
import { sourceCanWait } from '../core/backpressure.js';
import { MyoflowError } from '../core/errors.js';
import type { NoticeOptions } from '../core/notices.js';
import { sink } from './sink.js';

export interface CallbackSinkOptions extends NoticeOptions {
  /** How many items may wait for their turn. 16 by default; with 1, a live source's newest item is always next. */
  readonly queue?: number;
}

/**
 * Hands each item to a function that may be slow, one at a time, and passes it on. A file waits for the function.
 * When a live source fills the queue, the oldest item is dropped and counted, so a final stop always gets through.
 *
 * ```ts
 * decisions.pipe(callbackSink(({ label }) => hand.move(label), { queue: 1 })).subscribe();
 * ```
 */
export function callbackSink<Item>(
  handle: (item: Item) => unknown,
  { queue = 16, onNotice }: CallbackSinkOptions = {},
): MonoTypeOperatorFunction<Item> {
  if (!(queue >= 1)) throw new MyoflowError(`callbackSink: "queue" is ${queue}; expected 1 or more`);
  const name = 'the callback';
  return sink(async (fail) => {
    const waiting: Item[] = [];
    // What a graph emits as a file ends comes outside the file's turn, but is still the file's.
    let fromFile = false;
    let done: Promise<unknown> = Promise.resolve();
    return {
      name,
      write(item) {
        fromFile ||= sourceCanWait();
        if (waiting.push(item) > queue && !fromFile) {
          waiting.shift();
          onNotice?.({ type: 'dropped', count: 1, message: `${name} cannot keep up; dropping` });
          return;
        }
        done = done.then(() => handle(waiting.shift() as Item));
        done.catch(fail);
      },
      busy: () => (waiting.length >= queue && sourceCanWait() ? done.then(nothing, nothing) : undefined),
      close: () => done.then(nothing),
    };
  });
}

function nothing(): void {}
