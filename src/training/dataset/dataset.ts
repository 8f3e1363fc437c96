import { type Duration, toSeconds } from '../../core/duration.js';
import { errorAt, MyoflowError } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import { distinct } from '../../core/natural-order.js';
import { suggest } from '../../core/suggest.js';
import type { LabelledRecording, StreamInfo } from '../../core/types.js';
import { matchStream } from '../../graphs/match-streams.js';
import type { ReadOptions } from '../../sources/files/recording.js';
import type { Clip, Recording } from './clip.js';
import { type FieldFilter, passes, select, valuesOf } from './field-filter.js';
import { listData } from './list-data.js';
import { readTake, toRecording, wholeClip } from './read-take.js';
import type { Listing, Take } from './take.js';

/** A file, a manifest, a folder or a path pattern; or recordings in memory. */
export type Data = string | readonly LabelledRecording[];

export interface DataOptions extends Omit<ReadOptions, 'fallbackRate' | 'signal'> {
  /** Uses only the recordings with these fields. */
  readonly where?: FieldFilter;
  /** Uses only these classes. */
  readonly classes?: readonly (string | number)[];
  /** Uses only these streams. */
  readonly streams?: readonly string[];
  /** Cuts this much from the start and the end of each repetition: one duration for both, or one for each. */
  readonly trim?: Duration | readonly [Duration, Duration];
  /** The class that means no movement. One with a name such as `rest` or `No_Motion` is found unasked. */
  readonly rest?: string;
}

/** Recordings that are fitted and scored together, in memory and all with the same streams. */
export interface Group {
  readonly name: string;
  readonly streams: readonly StreamInfo[];
  readonly clips: readonly Clip[];
  readonly rest?: string;
}

/** A group that has been found but not yet read. `progress` gets the share of its files that are done. */
export type GroupLoader = (progress: (share: number) => void) => Promise<Group>;

const REST_NAMES = /^(rest|no[_ -]?(motion|movement|gesture)|idle|relax(ed)?|neutral)$/i;

/** Splits data by the values of the field `per`. Where file names give that field, one group at a time is in memory. */
export async function findGroups(data: Data, options: DataOptions, per?: string): Promise<GroupLoader[]> {
  if (typeof data !== 'string') return splitClips(refine(inMemory(data, options), {}, options), per);

  const listing = await listData(data, options);
  const inPaths = (field: string): boolean => listing.takes.every(({ fields }) => Object.hasOwn(fields, field));
  const takes = select(
    listing.takes,
    pickFields(options.where, (field) => field !== 'label' && inPaths(field)),
  );
  const later = { ...options, where: pickFields(options.where, (field) => field === 'label' || !inPaths(field)) };

  const read = async (some: readonly Take[], progress: (share: number) => void): Promise<Selection> => {
    const clips: Clip[] = [];
    let { rest } = listing;
    for (const [done, take] of some.entries()) {
      const content = await readTake(take, options.streams);
      for (const clip of content.clips) clips.push(clip);
      rest ??= content.rest;
      progress((done + 1) / some.length);
    }
    return refine(clips, { ...listing, rest }, later);
  };

  if (per === undefined) return [async (progress) => toGroup('all', await read(takes, progress))];
  if (!inPaths(per)) return splitClips(await read(takes, () => undefined), per);
  const byValue = groupBy(takes, ({ fields }) => fields[per]);
  return distinct(byValue.keys()).map(
    (name) => async (progress) => toGroup(name, await read(byValue.get(name) ?? [], progress)),
  );
}

interface Selection {
  readonly clips: readonly Clip[];
  readonly rest?: string;
}

function pickFields(filter: FieldFilter = {}, keep: (field: string) => boolean): FieldFilter {
  return Object.fromEntries(Object.entries(filter).filter(([field]) => keep(field)));
}

function inMemory(recordings: readonly LabelledRecording[], { streams }: DataOptions): Clip[] {
  if (recordings.length === 0) throw new MyoflowError('there are no recordings');
  return recordings.map(({ label, blocks, fields = {}, name }, position) => {
    const wanted = blocks.filter(({ stream }) => streams?.includes(stream.name) ?? true);
    const clip = wholeClip(toRecording(name ?? `recording ${position + 1}`, wanted), String(label), fields);
    return { ...clip, repetition: String(position) };
  });
}

/** Renames, filters and trims. */
function refine(
  all: readonly Clip[],
  { labels = {}, rest: listed }: Omit<Listing, 'takes'>,
  options: DataOptions,
): Selection {
  const renames = Object.entries(labels);
  const named = all.flatMap((clip): Clip[] => {
    const label = renames.find(([old]) => passes(clip, { label: old }))?.[1] ?? clip.label;
    return label === false ? [] : [{ ...clip, label }];
  });
  const unused = renames.map(([old]) => old).filter((old) => !all.some((clip) => passes(clip, { label: old })));
  if (unused.length > 0) {
    const known = distinct(all.map(({ label }) => label)).join(', ');
    const message = `the manifest's labels ${unused.join(', ')} are not in this data, which has ${known}`;
    options.onNotice?.({ type: 'warning', message });
  }
  if (named.length === 0) throw new MyoflowError('nothing in the data has a label');

  const asked = options.rest ?? listed;
  const rest = named.find((clip) =>
    asked === undefined ? REST_NAMES.test(clip.label) : passes(clip, { label: asked }),
  )?.label;
  if (rest === undefined && asked !== undefined) {
    const message = `the rest class "${asked}" is not in the data. ${suggest(asked, distinct(named.map(({ label }) => label)))}`;
    if (options.rest !== undefined) throw new MyoflowError(message);
    // A manifest or a format speaks for all the data, of which this may be a part.
    options.onNotice?.({ type: 'warning', message });
  }

  const chosen = select(select(named, options.where ?? {}), options.classes ? { label: options.classes } : {});
  const [head, tail = head] = [options.trim ?? '0s'].flat().map(toSeconds);
  return { clips: chosen.map((clip) => ({ ...clip, from: clip.from + head, to: clip.to - tail })), rest };
}

function splitClips({ clips, rest }: Selection, per: string | undefined): GroupLoader[] {
  const names = per === undefined ? ['all'] : valuesOf(clips, per);
  return names.map((name) => async () => {
    const own = clips.filter(({ fields }) => per === undefined || fields[per] === name);
    return toGroup(name, { clips: own, rest });
  });
}

/** The first recording sets the streams; the others are checked against it, and their channels put in its order. */
function toGroup(name: string, { clips, rest }: Selection): Group {
  const first = clips[0].recording;
  return { name, streams: first.streams, clips: conformClips(clips, first.streams, first.name), rest };
}

/** The clips with their blocks matched to `streams`, which `owner` has. */
export function conformClips(clips: readonly Clip[], streams: readonly StreamInfo[], owner: string): Clip[] {
  const conformed = new Map<Recording, Recording>();
  return clips.map((clip) => {
    const recording = conformed.get(clip.recording) ?? conform(clip.recording, streams, owner);
    conformed.set(clip.recording, recording);
    return { ...clip, recording };
  });
}

function conform(
  { name, streams: found, blocks }: Recording,
  streams: readonly StreamInfo[],
  owner: string,
): Recording {
  try {
    const adapters = new Map(
      streams.map((expected) => {
        const alone = found.length === 1 && streams.length === 1;
        const stream = alone ? found[0] : found.find((candidate) => candidate.name === expected.name);
        if (!stream) throw new MyoflowError(`it has no stream "${expected.name}", but ${owner} has`);
        return [stream.name, matchStream(stream, expected, owner)];
      }),
    );
    return { name, streams, blocks: blocks.flatMap((block) => adapters.get(block.stream.name)?.(block) ?? []) };
  } catch (error) {
    throw errorAt(name, error);
  }
}
