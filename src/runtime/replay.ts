import { type MonoTypeOperatorFunction, tap } from 'rxjs';
import { MyoflowError } from '../core/errors.js';
import type { SampleBlock } from '../core/types.js';
import type { Credentials } from '../mqtt/credentials.js';
import { encodeText, textHeader } from '../mqtt/text-payload.js';
import { type MqttSampleSinkOptions, mqttSampleSink } from '../sinks/mqtt-sample-sink.js';
import { recordingSink } from '../sinks/recording-sink.js';
import { serialSinkOptions, serialTextOutlet } from '../sinks/serial-sink.js';
import { sink } from '../sinks/sink.js';
import { printSink } from '../sinks/stdout-sink.js';
import { type FileSourceOptions, fileSource } from '../sources/files/file-source.js';
import { drain, type StopOptions, untilAborted } from './drive.js';
import { parseEndpoint } from './endpoint.js';

export interface ReplayOptions
  extends FileSourceOptions,
    Credentials,
    StopOptions,
    Pick<MqttSampleSinkOptions, 'format'> {
  /** Where the samples go: an MQTT topic, a serial port, `-`, or a new recording file. */
  readonly to: string;
  readonly onBlock?: (block: SampleBlock) => void;
}

/**
 * Plays a recording as the device would have sent it; in real time unless `speed` says otherwise.
 *
 * ```ts
 * await replay('take1.csv', { rate: 1000, to: 'mqtt://localhost/myoflow/arm/samples/emg' });
 * ```
 */
export async function replay(path: string, options: ReplayOptions): Promise<{ readonly samples: number }> {
  const { speed = 1, signal, onBlock } = options;
  let samples = 0;
  const count = (block: SampleBlock): void => {
    samples += block.length;
    onBlock?.(block);
  };
  await drain(fileSource(path, { ...options, speed }).pipe(untilAborted(signal), openDestination(options), tap(count)));
  return { samples };
}

function openDestination(options: ReplayOptions): MonoTypeOperatorFunction<SampleBlock> {
  const { kind, url } = parseEndpoint(options.to);
  const { onNotice, format } = options;
  if (kind === 'mqtt') return mqttSampleSink({ ...options, url });
  if (kind === 'simulator') throw new MyoflowError('the simulator is a source, not a sink');
  if (format !== undefined && format !== 'text') throw new MyoflowError(`only MQTT carries --format ${format}`);
  if (kind === 'file') return url === '-' ? printSink(deviceLines()) : recordingSink(url, { onNotice });

  const encode = deviceLines();
  return sink(async (fail) => {
    const port = await serialTextOutlet({ ...serialSinkOptions(url), onNotice }, fail);
    return {
      name: port.name,
      write: (block) => port.write(encode(block)),
      busy: () => port.busy(),
      close: (failed) => port.close(failed),
    };
  });
}

/** Text has no index, so a gap is a line of `nan` for each missing sample, up to this many seconds of them. */
const LONGEST_GAP = 60;

/** Writes one stream as a microcontroller would print it. */
function deviceLines(): (block: SampleBlock) => string {
  let previous: SampleBlock | undefined;
  return (block) => {
    const { stream } = block;
    if (previous && previous.stream.name !== stream.name) {
      throw new MyoflowError(
        `text lines carry one stream, but the file has "${previous.stream.name}" and "${stream.name}". Pick one with --streams.`,
      );
    }
    const longest = Math.ceil(LONGEST_GAP * stream.rate);
    const gap = previous ? block.start - previous.start - previous.length : 0;
    const before = previous
      ? `${stream.channels.map(() => 'nan')}\n`.repeat(gap < 0 ? longest : Math.min(gap, longest))
      : textHeader(stream);
    previous = block;
    return before + encodeText(block);
  };
}
