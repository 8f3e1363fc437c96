import type { Writable } from 'node:stream';
import { sourceCanWait } from '../core/backpressure.js';
import { errorAt } from '../core/errors.js';
import type { Outlet } from './sink.js';

const BATCH_BYTES = 1 << 16;

export interface WritableOptions<Item> {
  readonly name: string;
  readonly encode: (item: Item) => string;
  /** How much of a live source's output may wait to be written before the outlet is busy. */
  readonly queueBytes?: number;
  readonly fail: (error: unknown) => void;
}

/** An outlet over a Node.js stream. Closing it flushes the stream and leaves it open, for its owner to close. */
export function writableOutlet<Item>(
  stream: Writable,
  { name, encode, queueBytes = 1 << 20, fail }: WritableOptions<Item>,
): Outlet<Item> {
  // Items that come in one turn of the event loop go out in one write.
  let batch = '';
  let written: Promise<void> = Promise.resolve();
  let failure: Error | undefined;

  const onError = (error: unknown): void => {
    failure ??= errorAt(name, error);
    fail(failure);
  };
  const flush = (): Promise<void> => {
    const text = batch;
    batch = '';
    if (text && !failure) {
      written = new Promise((resolve) => {
        stream.write(text, (error) => {
          if (error) onError(error);
          resolve();
        });
      });
    }
    return written;
  };
  stream.on('error', onError);

  return {
    name,
    write(item) {
      if (!batch) queueMicrotask(flush);
      batch += encode(item);
    },
    busy() {
      // A burst is no reason to drop anything while the stream takes it at once.
      if (batch.length >= BATCH_BYTES) flush();
      return stream.writableLength >= (sourceCanWait() ? BATCH_BYTES : queueBytes) ? flush() : undefined;
    },
    async close() {
      await flush();
      if (failure) throw failure;
      stream.off('error', onError);
    },
  };
}
