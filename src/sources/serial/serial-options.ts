import { unescape as unescapePercent } from 'node:querystring';
import { z } from 'zod';
import type { Duration } from '../../core/duration.js';
import { MyoflowError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import type { NoticeOptions } from '../../core/notices.js';
import { durationSchema, parseOptions } from '../../core/options.js';
import { suggest } from '../../core/suggest.js';
import type { DeviceSettings } from './devices/device.js';
import { DEVICES, type DeviceName } from './devices/devices.js';
import { frameLayoutSchema } from './devices/frame-layout.js';

export interface SerialPortOptions extends NoticeOptions {
  /** Such as `/dev/ttyUSB0` or `COM3`. */
  readonly path: string;
  /** By default 115200; for a SpikerBox, 222222. */
  readonly baudRate?: number;
}

export interface SerialSourceOptions extends SerialPortOptions, DeviceSettings {
  /** What the port speaks; by default `text`, lines of numbers. */
  readonly device?: DeviceName;
  /** How long without a sample counts as a disconnect; by default 2 s, or five samples if that is longer. */
  readonly silence?: Duration;
  /** With `false`, a disconnect completes the stream. */
  readonly reconnect?: boolean;
}

const DEVICE_NAMES = Object.keys(DEVICES) as DeviceName[];
const rate = z.number().positive().max(LIMITS.rateHz).optional();

export const portSchema = z.strictObject({
  path: z.string().min(1),
  baudRate: z.int().positive().max(100_000_000).optional(),
  onNotice: z
    .custom<NoticeOptions['onNotice']>((value) => typeof value === 'function', 'expected a function')
    .optional(),
});

export const sourceSchema = portSchema
  .extend({
    device: z.enum(DEVICE_NAMES).optional(),
    rate,
    fallbackRate: rate,
    name: z.string().min(1).optional(),
    channels: z
      .union([z.int().min(1).max(LIMITS.channels), z.array(z.string()).min(1)], 'expected a count or a list of names')
      .optional(),
    frame: frameLayoutSchema.optional(),
    silence: durationSchema.optional(),
    reconnect: z.boolean().optional(),
  })
  .refine(({ frame, device }) => !frame || device === 'frame', 'a frame is described, but the device is not "frame"');

const FRAME_PARAMETERS = Object.keys(frameLayoutSchema.shape);
const SOURCE_PARAMETERS = ['baud', 'device', 'rate', 'name', 'channels', 'silence', 'reconnect', ...FRAME_PARAMETERS];
const NUMERIC_PARAMETERS = ['baud', 'rate', 'channels', 'padding'];

/** Reads a URL such as `serial:///dev/ttyUSB0?baud=115200&device=cyton`. The result has only what the URL gives. */
export function serialSourceOptions(url: string | URL): SerialSourceOptions {
  const { path, parameters } = readUrl(String(url), SOURCE_PARAMETERS);
  const options: Record<string, unknown> = { path };
  const frame: Record<string, unknown> = {};
  for (const [name, value] of parameters) {
    if (FRAME_PARAMETERS.includes(name)) frame[name] = value;
    else options[name] = value;
  }
  const { device, channels, reconnect } = options;
  if (typeof device === 'string' && !Object.hasOwn(DEVICES, device)) {
    throw new MyoflowError(`${url}: unknown device "${device}". ${suggest(device, DEVICE_NAMES)}`);
  }
  if (typeof channels === 'string' && channels) options.channels = channels.split(',');
  if (reconnect === 'true' || reconnect === 'false') options.reconnect = reconnect === 'true';
  if (Object.keys(frame).length > 0) options.frame = frame;
  return parseOptions(sourceSchema, options, String(url));
}

/** Reads the URL of a port that is written to, such as `serial://COM3?baud=9600`. */
export function serialSinkOptions(url: string | URL): SerialPortOptions {
  const { path, parameters } = readUrl(String(url), ['baud']);
  return parseOptions(portSchema, { path, ...Object.fromEntries(parameters) }, String(url));
}

/** The parameters come back under the names of their options. */
function readUrl(url: string, known: readonly string[]): { path: string; parameters: Map<string, string | number> } {
  // Not through URL, which would take COM3 for a host and refuse \\.\COM10.
  const match = /^serial:\/\/([^?]+)(?:\?(.*))?$/is.exec(url);
  if (!match) throw new MyoflowError(`${url}: expected a port, as in serial:///dev/ttyUSB0 or serial://COM3`);
  const parameters = new Map<string, string | number>();
  for (const [name, text] of new URLSearchParams(match[2])) {
    if (!known.includes(name)) {
      throw new MyoflowError(
        `${url}: unknown parameter "${name}". ${suggest(name.replace(/^baud.*/i, 'baud'), known)}`,
      );
    }
    const option = name === 'baud' ? 'baudRate' : name;
    if (parameters.has(option)) throw new MyoflowError(`${url}: "${name}" is given twice`);
    const numeric = NUMERIC_PARAMETERS.includes(name) && text !== '' && !Number.isNaN(Number(text));
    parameters.set(option, numeric ? Number(text) : text);
  }
  const path = unescapePercent(match[1])
    .replace(/^\/?(COM\d+)\/?$/i, '$1')
    .replace(/^dev\//, '/dev/');
  return { path, parameters };
}
