import { MyoflowError } from '../../../../core/errors.js';
import { LIMITS } from '../../../../core/limits.js';
import type { Warn } from '../../file-notices.js';
import type { Annotation } from '../annotations.js';
import { viewOf } from '../byte-cursor.js';
import { type ByteSource, scanning } from '../byte-source.js';
import type { EdfHeader } from './header.js';

/** The records that are whole. */
export function readRecords(body: ByteSource, header: EdfHeader, warn?: Warn): AsyncIterable<DataView> {
  const { records, recordBytes } = header;
  return scanning(body, async function* (cursor) {
    let count = 0;
    for (; count < records; count++) {
      const bytes = await cursor.take(recordBytes);
      if (bytes.length < recordBytes) break;
      yield viewOf(bytes);
    }
    if (count === 0) throw new MyoflowError('it ends before its first whole record');
    if (records === Infinity) warn?.(`the recording was never closed; read the ${count} records that are whole`);
    else if (count < records) warn?.(`it is cut short; read the ${count} of ${records} records that are whole`);
    else if (!(await cursor.atEnd())) warn?.(`left out what follows the ${records} records that the header announces`);
  });
}

/** Keeps every sample index an exact integer. */
const LONGEST_SECONDS = Number.MAX_SAFE_INTEGER / LIMITS.rateHz / 4;

/** What the annotation signals of one record hold: the record's own start time, annotations, and unreadable lists. */
export function readAnnotations(
  record: DataView,
  header: EdfHeader,
): { start?: number; annotations: Annotation[]; damaged: number } {
  const lists = header.signals
    .filter((signal) => signal.isAnnotations)
    .flatMap(({ offset, samples }) =>
      Buffer.from(record.buffer, record.byteOffset + offset, samples * header.type.bytes)
        .toString()
        .split(/\0+/),
    )
    .filter((list) => list !== '');
  const annotations: Annotation[] = [];
  let start: number | undefined;
  let damaged = 0;
  // A list is an onset, perhaps 0x15 and a duration, then texts between 0x14s. The record's start has an empty text.
  lists.forEach((list, index) => {
    const [timing, ...texts] = list.split('\x14');
    const [onset, duration = 0] = timing.split('\x15').map(Number);
    if (!(/^[+-]/.test(timing) && duration >= 0 && Math.abs(onset) + duration < LONGEST_SECONDS && texts.length > 0)) {
      damaged++;
      return;
    }
    if (index === 0 && texts[0] === '') start = onset;
    for (const text of texts) if (text.trim() !== '') annotations.push({ onset, duration, text: text.trim() });
  });
  return { start, annotations, damaged };
}
