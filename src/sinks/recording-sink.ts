import { open, rm } from 'node:fs/promises';
import { finished } from 'node:stream/promises';
import type { MonoTypeOperatorFunction } from 'rxjs';
import { errorAt, MyoflowError } from '../core/errors.js';
import type { NoticeOptions } from '../core/notices.js';
import type { SampleBlock } from '../core/types.js';
import type { LabelMark } from '../sources/files/recording.js';
import { RecordingEncoder } from '../sources/files/recording-format.js';
import { sink } from './sink.js';
import { writableOutlet } from './writable.js';

/** Several seconds of a fast device, so that a disk that stalls loses nothing. */
const QUEUE_BYTES = 8 << 20;

/**
 * Saves samples, and any label marks among them, to a new file that replays exactly: the same streams, values and
 * gaps. An existing file is never overwritten, and if nothing arrives no file is left.
 *
 * ```ts
 * serialSource({ path: '/dev/ttyUSB0', rate: 1000 }).pipe(recordingSink('take1.csv')).subscribe();
 * ```
 */
export function recordingSink<Item extends SampleBlock | LabelMark = SampleBlock>(
  path: string,
  options: NoticeOptions = {},
): MonoTypeOperatorFunction<Item> {
  return sink<Item>(async (fail) => {
    const file = await open(path, 'wx').catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'EEXIST') throw errorAt(path, error);
      throw new MyoflowError(
        `${path}: it exists already, and a recording never overwrites a file. Choose another name.`,
      );
    });
    const stream = file.createWriteStream();
    const encoder = new RecordingEncoder();
    const encode = (item: Item): string => encoder.encode(item);
    const outlet = writableOutlet(stream, { name: path, encode, queueBytes: QUEUE_BYTES, fail });
    return {
      ...outlet,
      async close(failed) {
        try {
          await outlet.close(failed);
          await finished(stream.end()).catch((error: unknown) => Promise.reject(errorAt(path, error)));
        } finally {
          stream.destroy();
          if (stream.bytesWritten === 0) await rm(path, { force: true });
        }
      },
    };
  }, options);
}
