import type { MonoTypeOperatorFunction } from 'rxjs';
import type { NoticeOptions } from '../core/notices.js';
import { sink } from './sink.js';

export interface CallbackSinkOptions extends NoticeOptions {
  /** How many items may wait for their turn. 16 by default. */
  readonly queue?: number;
}

/**
 * Hands each item to a function that may be slow, one at a time, and passes it on. A file waits for the function;
 * what a live source emits while the queue is full is dropped and counted.
 *
 * ```ts
 * decisions.pipe(callbackSink(({ label }) => hand.move(label))).subscribe();
 * ```
 */
export function callbackSink<Item>(
  handle: (item: Item) => unknown,
  { queue = 16, ...options }: CallbackSinkOptions = {},
): MonoTypeOperatorFunction<Item> {
  return sink(async (fail) => {
    let waiting = 0;
    let done: Promise<unknown> = Promise.resolve();
    return {
      name: 'the callback',
      write(item) {
        waiting++;
        done = done.then(() => handle(item)).then(() => waiting--);
        done.catch(fail);
      },
      busy: () => (waiting >= queue ? done.then(nothing, nothing) : undefined),
      close: () => done.then(nothing),
    };
  }, options);
}

function nothing(): void {}
