import type { Observable } from 'rxjs';
import { pullSource } from '../../core/backpressure.js';
import { MyoflowError } from '../../core/errors.js';
import { suggest } from '../../core/suggest.js';
import type { SampleBlock } from '../../core/types.js';
import { pace, type Speed } from '../pace.js';
import { mergeReaders, type ReaderPart } from './merge-readers.js';
import { openRecording } from './open-recording.js';
import type { ReadOptions, RecordingReader } from './recording.js';

export interface FileSourceOptions extends Omit<ReadOptions, 'signal'> {
  /** The streams to read, of a file that has several. By default all. */
  readonly streams?: readonly string[];
  /** 1 is real time. By default `max`. */
  readonly speed?: Speed;
}

/**
 * The samples of a recording in any format that myoflow reads; `-` is standard input. The file is streamed, at the
 * pace of the slowest sink, and each subscription reads it anew.
 *
 * ```ts
 * fileSource('take1.csv', { rate: 1000 }).pipe(predict(model));
 * ```
 */
export function fileSource(
  path: string,
  { streams, speed, ...options }: FileSourceOptions = {},
): Observable<SampleBlock> {
  return readersSource(
    async (signal) => [partOf(await openRecording(path, { ...options, signal }), path, streams)],
    speed,
  );
}

/** The samples of the files that `open` opens, as one take. */
export function readersSource(
  open: (signal: AbortSignal) => Promise<readonly ReaderPart[]>,
  speed: Speed = 'max',
): Observable<SampleBlock> {
  return pullSource(async function* (signal) {
    const parts = await open(signal);
    yield* pace(samplesOf(parts), parts.flatMap(({ streams }) => [...streams]).length, speed, signal);
  });
}

/** Some streams of a file, or all, under their own names. */
export function partOf(reader: RecordingReader, path: string, wanted?: readonly string[]): ReaderPart {
  const names = reader.streams.map(({ name }) => name);
  const unknown = wanted?.find((name) => !names.includes(name));
  if (unknown !== undefined) throw new MyoflowError(`${path} has no stream "${unknown}". ${suggest(unknown, names)}`);
  return { reader, streams: new Map((wanted ?? names).map((name) => [name, name])) };
}

async function* samplesOf(parts: readonly ReaderPart[]): AsyncGenerator<SampleBlock> {
  for await (const item of mergeReaders(parts)) if ('data' in item) yield item;
}
