import { MyoflowError } from '../../../../core/errors.js';
import { LIMITS } from '../../../../core/limits.js';
import { type ByteCursor, latin1, tooLarge } from '../byte-cursor.js';
import { type NumberType, numberType } from '../number-types.js';

export interface EdfSignal {
  readonly label: string;
  readonly transducer: string;
  readonly unit: string;
  readonly isAnnotations: boolean;
  /** In each record. */
  readonly samples: number;
  /** Of its first byte in a record. */
  readonly offset: number;
  /** The physical value is `digital * gain + zero`. Neither is finite if the header gives no usable range. */
  readonly gain: number;
  readonly zero: number;
}

export interface EdfHeader {
  /** `EDF`, `EDF+`, `BDF` or `BDF+`. */
  readonly format: string;
  readonly discontinuous: boolean;
  readonly type: NumberType;
  /** Infinity if the recorder did not get to write it. */
  readonly records: number;
  readonly recordSeconds: number;
  readonly recordBytes: number;
  readonly signals: readonly EdfSignal[];
}

/** Of the fixed part of the header, and of the part for each signal. */
const PART_BYTES = 256;

/** Where each field starts, per signal, and its width. A field is given for all signals before the next field. */
const FIELDS = {
  label: [0, 16],
  transducer: [16, 80],
  unit: [96, 8],
  physicalMin: [104, 8],
  physicalMax: [112, 8],
  digitalMin: [120, 8],
  digitalMax: [128, 8],
  samples: [216, 8],
} as const;

export function isEdf(head: Uint8Array): boolean {
  const text = latin1(head, 0, PART_BYTES);
  if (text.startsWith('\xffBIOSEMI')) return true;
  // A table of numbers padded with spaces can start with the same "0", so the date or the header's size has to fit too.
  const sizeFits = decimal(trimmed(text.slice(184, 192))) === PART_BYTES * (decimal(trimmed(text.slice(252))) + 1);
  return /^0[ \0]{7}/.test(text) && (sizeFits || /^(\d\d\.\d\d\.\d\d){2}$/.test(text.slice(168, 184)));
}

export async function readEdfHeader(cursor: ByteCursor): Promise<EdfHeader> {
  const fixed = latin1(await cursor.view(PART_BYTES, 'the header'));
  const count = stated(fixed.slice(252, 256), 'the number of signals', (n) => isCount(n) && n <= LIMITS.channels);
  const size = PART_BYTES * (count + 1);
  stated(fixed.slice(184, 192), `the size of a header with ${count} signals`, (n) => n === size);
  const records = stated(fixed.slice(236, 244), 'the number of records', (n) => Number.isInteger(n) && n >= -1);
  const recordSeconds = stated(fixed.slice(244, 252), 'the duration of a record', (n) => n >= 0);
  const isBdf = fixed.startsWith('\xff');
  const type = numberType(isBdf ? 'i3' : 'i2');

  const table = latin1(await cursor.view(size - PART_BYTES, 'the header'));
  let recordBytes = 0;
  const signals = Array.from({ length: count }, (_, index): EdfSignal => {
    function field(name: keyof typeof FIELDS): string {
      const [start, width] = FIELDS[name];
      const at = start * count + index * width;
      return trimmed(table.slice(at, at + width));
    }
    const samples = stated(field('samples'), `the samples per record of signal ${index + 1}`, isCount);
    const [physicalMin, digitalMin] = [decimal(field('physicalMin')), decimal(field('digitalMin'))];
    const gain = (decimal(field('physicalMax')) - physicalMin) / (decimal(field('digitalMax')) - digitalMin);
    const offset = recordBytes;
    recordBytes += samples * type.bytes;
    return {
      label: field('label'),
      transducer: field('transducer'),
      unit: field('unit'),
      isAnnotations: /^[EB]DF Annotations$/.test(field('label')),
      samples,
      offset,
      gain,
      zero: physicalMin - digitalMin * gain,
    };
  });
  if (recordBytes > LIMITS.decompressedBytes) throw tooLarge('one record');

  const variant = /^[EB]DF\+([CD])/.exec(fixed.slice(192))?.[1];
  return {
    format: `${isBdf ? 'BDF' : 'EDF'}${variant ? '+' : ''}`,
    discontinuous: variant === 'D',
    type,
    records: records > 0 ? records : Infinity,
    recordSeconds,
    recordBytes,
    signals,
  };
}

function isCount(value: number): boolean {
  return Number.isInteger(value) && value >= 1;
}

/** Some writers pad with zero bytes instead of spaces, and some write UTF-8 instead of ASCII. */
function trimmed(field: string): string {
  const utf8 = Buffer.from(field, 'latin1').toString();
  return (utf8.includes('\ufffd') ? field : utf8).replaceAll('\0', ' ').trim();
}

/** Some writers use the decimal comma of their locale. */
function decimal(field: string): number {
  return field === '' ? Number.NaN : Number(field.replace(',', '.'));
}

function stated(field: string, meaning: string, isValid: (value: number) => boolean): number {
  const value = decimal(trimmed(field));
  if (Number.isFinite(value) && isValid(value)) return value;
  throw new MyoflowError(`the header gives ${JSON.stringify(trimmed(field))} as ${meaning}; the file is damaged`);
}
