import { filter, map, merge, type Observable } from 'rxjs';
import { z } from 'zod';
import { errorAt, MyoflowError } from '../core/errors.js';
import { parseOptions } from '../core/options.js';
import type { SampleBlock, StreamInfo } from '../core/types.js';
import { matchStream, routeStream } from '../graphs/match-streams.js';
import { parseAddress } from '../mqtt/address.js';
import type { Credentials } from '../mqtt/credentials.js';
import { readSamplesTopic } from '../mqtt/topics.js';
import { type FileSourceOptions, partOf, readersSource } from '../sources/files/file-source.js';
import type { ReaderPart } from '../sources/files/merge-readers.js';
import { openRecording } from '../sources/files/open-recording.js';
import { mqttSource } from '../sources/mqtt/mqtt-source.js';
import { serialSource, serialSourceOptions } from '../sources/serial/serial-source.js';
import { type SimulatedStream, type SimulatorSourceOptions, simulatorSource } from '../sources/simulator/simulator.js';
import type { Endpoint } from './endpoint.js';

export interface SourceOptions extends Omit<FileSourceOptions, 'streams' | 'fallbackRate'>, Credentials {}

type LiveOptions = SourceOptions & Pick<SimulatorSourceOptions, 'movement'>;

/**
 * The blocks of all the sources, merged. `expected` are a model's streams: a source that states no rate takes theirs,
 * and of a source with several streams only theirs are kept.
 */
export function openSources(
  endpoints: readonly Endpoint[],
  options: LiveOptions,
  expected: readonly StreamInfo[] = [],
): Observable<SampleBlock> {
  checkEndpoints(endpoints, expected);
  const files = endpoints.filter(({ kind }) => kind === 'file');
  const sources = endpoints
    .filter(({ kind }) => kind !== 'file')
    .map((endpoint) => openLive(endpoint, options, expected));
  if (files.length > 0) {
    const open = async (signal: AbortSignal): Promise<ReaderPart[]> => {
      const parts: ReaderPart[] = [];
      for (const file of files) parts.push(await openFile(file, { ...options, signal }, expected));
      return parts;
    };
    sources.push(readersSource(open, options.speed));
  }
  return merge(...sources);
}

function checkEndpoints(endpoints: readonly Endpoint[], expected: readonly StreamInfo[]): void {
  if (endpoints.length === 0) throw new MyoflowError('there is no source. Give one with --source.');
  if (expected.length === 1 && endpoints.length > 1) {
    throw new MyoflowError(`the model takes one stream, but there are ${endpoints.length} sources`);
  }
  const names = endpoints.flatMap(({ stream }) => stream ?? []);
  const twice = names.find((name, position) => names.indexOf(name) !== position);
  if (twice) throw new MyoflowError(`two sources are named "${twice}"`);
  const unknown = names.find((name) => expected.length > 1 && !expected.some((stream) => stream.name === name));
  if (unknown) throw new MyoflowError(`the model has no stream "${unknown}". It has ${namesOf(expected)}.`);
  const missing = expected.find(
    ({ name }) => expected.length > 1 && names.length === endpoints.length && !names.includes(name),
  );
  if (missing)
    throw new MyoflowError(`the model also needs stream "${missing.name}". Add --source ${missing.name}=URL.`);
}

function namesOf(streams: readonly StreamInfo[]): string {
  return streams.map(({ name }) => name).join(', ');
}

function expectedAs(name: string | undefined, expected: readonly StreamInfo[]): StreamInfo | undefined {
  return expected.length === 1 ? expected[0] : expected.find((stream) => stream.name === name);
}

function fits(found: StreamInfo, wanted: StreamInfo): boolean {
  try {
    matchStream(found, wanted, 'the model');
    return true;
  } catch {
    return false;
  }
}

async function openFile(
  { url, stream }: Endpoint,
  options: SourceOptions & { signal: AbortSignal },
  expected: readonly StreamInfo[],
): Promise<ReaderPart> {
  const wanted = expectedAs(stream, expected);
  const rates = new Set((wanted ? [wanted] : expected).map(({ rate }) => rate));
  const reader = await openRecording(url, { ...options, fallbackRate: rates.size === 1 ? [...rates][0] : undefined });
  const name = stream ?? wanted?.name;
  try {
    if (name !== undefined) {
      const { streams } = reader;
      const found =
        streams.find((each) => each.name === name) ??
        streams.find((each) => wanted && fits(each, wanted)) ??
        streams[0];
      if (wanted) matchStream(found, wanted, 'the model');
      return { reader, streams: new Map([[found.name, name]]) };
    }
    const used = reader.streams
      .filter((found) => expected.length === 0 || routeStream(found, expected, 'the model').length > 0)
      .map((found) => found.name);
    if (used.length > 0) return partOf(reader, url, used);
    throw new MyoflowError(
      `it has none of the model's streams (${namesOf(expected)}). Say which it is: ${expected[0].name}=${url}`,
    );
  } catch (error) {
    throw errorAt(url === '-' ? 'standard input' : url, error);
  }
}

function openLive(endpoint: Endpoint, options: LiveOptions, expected: readonly StreamInfo[]): Observable<SampleBlock> {
  if (endpoint.kind === 'simulator') return openSimulator(endpoint, options, expected);
  return (endpoint.kind === 'mqtt' ? openMqtt : openSerial)(endpoint, options, expected);
}

function openSerial(
  { url, stream }: Endpoint,
  { rate, onNotice }: SourceOptions,
  expected: readonly StreamInfo[],
): Observable<SampleBlock> {
  const given = serialSourceOptions(url);
  const name = stream ?? given.name;
  const wanted = expectedAs(name, expected);
  const told = given.device === undefined || given.device === 'text' ? { channels: wanted?.channels.length } : {};
  const blocks = serialSource({ rate, fallbackRate: wanted?.rate, ...told, ...given, name, onNotice });
  // A Cyton also sends its accelerometer, which most models do not use.
  const extra = given.device === 'cyton' && expected.length > 0 && !expected.some(({ name }) => name === 'acc');
  return checked(extra ? blocks.pipe(filter((block) => block.stream.name !== 'acc')) : blocks, given.path, expected);
}

function openMqtt(
  { url, stream }: Endpoint,
  options: SourceOptions,
  expected: readonly StreamInfo[],
): Observable<SampleBlock> {
  const { broker, topic } = parseAddress(url);
  const levels = readSamplesTopic(topic);
  if (stream === undefined && expected.length > 1 && levels?.stream === '+' && levels.device !== '+') {
    // A topic for each stream, so that each can take its own rate from the model.
    const each = (name: string): string => url.replace('/samples/+', `/samples/${encodeURIComponent(name)}`);
    return merge(...expected.map(({ name }) => openMqtt({ kind: 'mqtt', url: each(name) }, options, expected)));
  }
  const wanted = expectedAs(stream ?? levels?.stream, expected);
  const blocks = mqttSource({
    ...options,
    url,
    name: stream,
    fallbackRate: wanted?.rate,
    channels: wanted?.channels.length,
  });
  return checked(blocks, `${broker}/${topic}`, expected);
}

const number = z.coerce.number().optional();
const simulatorParameters = z.strictObject({ rate: number, channels: number, seed: number });

/** `simulator://emg,acc?rate=200&channels=8&seed=1`; with no kinds, the model's streams or else EMG. */
function openSimulator(
  { url, stream }: Endpoint,
  options: LiveOptions,
  expected: readonly StreamInfo[],
): Observable<SampleBlock> {
  const [kinds, query] = url.replace(/^simulator:\/+/i, '').split('?');
  const { seed, ...given } = parseOptions(simulatorParameters, Object.fromEntries(new URLSearchParams(query)), url);
  const implied = stream === undefined && expected.length > 0 ? expected.map(({ name }) => name) : [stream ?? 'emg'];

  const streams = (kinds ? kinds.split(',') : implied).map((word) => {
    const name = stream ?? word;
    const wanted = expectedAs(name, expected);
    const kind = kinds || word === 'acc' || word === 'eeg' ? word : 'emg';
    return {
      kind,
      name,
      rate: options.rate ?? wanted?.rate,
      channels: wanted?.channels.length,
      ...given,
    } as SimulatedStream;
  });
  return checked(simulatorSource({ streams, seed, speed: options.speed, movement: options.movement }), url, expected);
}

/** Refuses a stream that the model cannot take, with the source's name in the message. */
function checked(
  blocks: Observable<SampleBlock>,
  place: string,
  expected: readonly StreamInfo[],
): Observable<SampleBlock> {
  const passed = new WeakSet<StreamInfo>();
  return blocks.pipe(
    map((block) => {
      if (expected.length === 0 || passed.has(block.stream)) return block;
      try {
        routeStream(block.stream, expected, 'the model');
      } catch (error) {
        throw errorAt(place, error);
      }
      passed.add(block.stream);
      return block;
    }),
  );
}
