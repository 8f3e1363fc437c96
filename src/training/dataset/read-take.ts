import { endTime } from '../../core/blocks.js';
import { MyoflowError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { suggest } from '../../core/suggest.js';
import type { SampleBlock, StreamInfo } from '../../core/types.js';
import { mergeReaders, type ReaderPart } from '../../sources/files/merge-readers.js';
import { openRecording } from '../../sources/files/open-recording.js';
import type { LabelMark } from '../../sources/files/recording.js';
import type { Clip, Fields, Recording } from './clip.js';
import type { Take, TakeFile } from './take.js';

export interface TakeContent {
  readonly clips: readonly Clip[];
  /** The label that the file's format uses for rest. */
  readonly rest?: string;
}

/** Reads a take into memory, and cuts it into clips: one if its name gives the label, else as its marks say. */
export async function readTake(take: Take, wanted?: readonly string[]): Promise<TakeContent> {
  const name = take.files[0].path;
  const parts: ReaderPart[] = [];
  for (const file of take.files) {
    if (!(wanted && file.stream) || wanted.includes(file.stream.name)) parts.push(await openPart(file));
  }
  const all = [
    ...take.files.flatMap(({ stream }) => stream?.name ?? []),
    ...parts.flatMap(({ streams }) => [...streams.values()]),
  ];
  const unknown = wanted?.find((stream) => !all.includes(stream));
  if (unknown !== undefined)
    throw new MyoflowError(`${name}: there is no stream "${unknown}". ${suggest(unknown, [...new Set(all)])}`);

  const blocks: SampleBlock[] = [];
  const marks: LabelMark[] = [];
  let bytes = 0;
  for await (const item of mergeReaders(parts)) {
    if (!('data' in item)) marks.push(item);
    else if (!wanted || wanted.includes(item.stream.name)) {
      blocks.push(item);
      bytes += item.data.byteLength;
      if (bytes > LIMITS.decompressedBytes) {
        throw new MyoflowError(
          `${name} has over 2 GiB of samples, the most for training. Use fewer --columns, or split it.`,
        );
      }
    }
  }
  const recording = toRecording(name, blocks, all);
  const rest = parts.find(({ reader }) => reader.restLabel !== undefined)?.reader.restLabel;
  if (take.label !== undefined) return { clips: [wholeClip(recording, take.label, take.fields)], rest };
  if (marks.length > 0) return { clips: markedClips(recording, marks, take.fields), rest };
  throw new MyoflowError(
    `${name} has no labels. Put {label} in the pattern where the file's name gives the class, ` +
      'or name its label column with --label-column.',
  );
}

/** `order` says which stream comes first, where the blocks do not. */
export function toRecording(name: string, blocks: readonly SampleBlock[], order: readonly string[] = []): Recording {
  const streams = new Map<string, StreamInfo>(blocks.map(({ stream }) => [stream.name, stream]));
  if (streams.size === 0) throw new MyoflowError(`${name} has no samples`);
  return { name, blocks, streams: [...streams.values()].sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name)) };
}

export function wholeClip(recording: Recording, label: string, fields: Fields): Clip {
  return { recording, label, ...extentOf(recording), fields: { label, ...fields }, repetition: recording.name };
}

async function openPart({ path, options, stream }: TakeFile): Promise<ReaderPart> {
  const reader = await openRecording(path, options);
  const names = reader.streams.map(({ name }) => name);
  if (!stream) return { reader, streams: new Map(names.map((name) => [name, name])) };
  const from = stream.from ?? (names.length === 1 ? names[0] : stream.name);
  if (names.includes(from)) return { reader, streams: new Map([[from, stream.name]]) };
  throw new MyoflowError(`${path} has no stream "${from}". Set "from" in the manifest. ${suggest(from, names)}`);
}

function extentOf({ blocks }: Recording): { from: number; to: number } {
  return {
    from: blocks.reduce((least, { start, stream }) => Math.min(least, start / stream.rate), Number.POSITIVE_INFINITY),
    to: blocks.reduce((most, block) => Math.max(most, endTime(block)), 0),
  };
}

/** Where neither the file nor its name numbers the repetitions, each return of a label is its next one. */
function markedClips(recording: Recording, unsorted: readonly LabelMark[], fields: Fields): Clip[] {
  const extent = extentOf(recording);
  const marks = unsorted
    .toSorted((a, b) => a.t - b.t)
    .filter((mark, m, sorted) => m === 0 || mark.label !== sorted[m - 1].label || mark.rep !== sorted[m - 1].rep);
  const counts = new Map<string, number>();
  return marks.flatMap(({ t, label, rep: given }, m): Clip[] => {
    const to = Math.min(marks[m + 1]?.t ?? extent.to, extent.to);
    if (label === null || to <= t) return [];
    counts.set(label, (counts.get(label) ?? 0) + 1);
    const rep = fields.rep ?? given ?? String(counts.get(label));
    const onset = t > extent.from && marks[m - 1]?.label !== label ? t : undefined;
    const repetition = JSON.stringify([recording.name, label, rep]);
    return [{ recording, label, from: t, to, onset, fields: { ...fields, label, rep }, repetition }];
  });
}
