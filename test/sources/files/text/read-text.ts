import { Random } from '../../../../src/math/random.js';
import { openRecording } from '../../../../src/sources/files/open-recording.js';
import { scratchFile } from '../../../support/scratch.js';

/** All that a file holds: per stream its rows, their indices and its gaps as [first missing index, length]. */
export async function readPath(path, options = {}, open = openRecording) {
  const notices = [];
  const reader = await open(path, { ...options, onNotice: (notice) => notices.push(notice) });
  const streams = reader.streams.map((info) => ({ ...info, rows: [], indices: [], gaps: [] }));
  const marks = [];
  for await (const item of reader.read()) {
    if (!('data' in item)) {
      marks.push(item);
      continue;
    }
    const { rows, indices, gaps, channels } = streams.find(({ name }) => name === item.stream.name);
    const end = (indices.at(-1) ?? -1) + 1;
    if (item.start !== end) gaps.push([end, item.start - end]);
    for (let i = 0; i < item.length; i++) {
      rows.push([...item.data.subarray(i * channels.length, (i + 1) * channels.length)]);
      indices.push(item.start + i);
    }
  }
  return {
    ...reader,
    ...streams[0],
    streams,
    marks,
    notices,
    messages: notices.map(({ message }) => message).join('\n'),
  };
}

export function readText(content, options = {}, name = undefined) {
  return readPath(scratchFile(content, name), options);
}

/** Rows of noise with two decimals. */
export function noise(count, width, seed = 1) {
  const random = new Random(seed);
  return Array.from({ length: count }, () =>
    Array.from({ length: width }, () => Math.round(random.uniform() * 2e4 - 1e4) / 100 || 0),
  );
}

export function lines(rows, delimiter = ',') {
  return rows.map((row) => `${Array.isArray(row) ? row.join(delimiter) : row}\n`).join('');
}
