import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BINARY_FORMATS } from '../../../../src/sources/files/binary/index.js';

export function fixture(name) {
  return readFileSync(join(import.meta.dirname, '../../../fixtures/binary', name));
}

/** The signal that every fixture holds. */
export function signal(samples, channels) {
  return Array.from({ length: samples }, (_, i) => Array.from({ length: channels }, (_, c) => (7 * i + 13 * c) % 101));
}

/** Everything in a recording. Each stream has its `rows`, and its `stretches` between gaps as [start, length]. */
export async function contentOf(reader) {
  const streams = reader.streams.map((stream) => ({ ...stream, rows: [], stretches: [] }));
  const marks = [];
  for await (const item of reader.read()) {
    if (!('data' in item)) {
      if (!(item.t >= (marks.at(-1)?.t ?? 0))) throw new Error(`a mark at ${item.t} is out of order`);
      marks.push(item);
      continue;
    }
    const { rows, stretches, channels } = streams[reader.streams.indexOf(item.stream)];
    const [start, length] = stretches.at(-1) ?? [-1, 0];
    const inOrder = Number.isSafeInteger(item.start) && item.start >= Math.max(0, start + length);
    const isWhole = item.length > 0 && item.data.length === item.length * channels.length;
    if (!inOrder || !isWhole || !item.data.every(Number.isFinite)) throw new Error(`bad block at ${item.start}`);
    if (item.start === start + length) stretches.at(-1)[1] += item.length;
    else stretches.push([item.start, item.length]);
    for (let at = 0; at < item.data.length; at += channels.length)
      rows.push([...item.data.subarray(at, at + channels.length)]);
  }
  return { ...reader, streams, marks };
}

/** Reads bytes with the format that claims them; undefined if none does. Fails if the input is left open. */
export async function read(bytes, options = {}, { chunkBytes = 65_536, pipe = false } = {}) {
  let [opened, closed] = [0, 0];
  async function* chunks() {
    if (opened++ > 0 && pipe) throw new Error('a pipe was read twice');
    try {
      for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
    } finally {
      closed++;
    }
  }
  const head = bytes.subarray(0, 65_536);
  const format = BINARY_FORMATS.find((each) => each.matches(head));
  if (!format) return undefined;
  const notices = [];
  const onNotice = ({ message }) => notices.push(message);
  const content = await contentOf(
    await format.open({ name: 'take', head, rereadable: !pipe, chunks }, { ...options, onNotice }),
  );
  await new Promise(setImmediate);
  if (opened !== closed) throw new Error('the input was left open');
  return { ...content, notices };
}
