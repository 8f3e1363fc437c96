import { streamInfo } from '../../../core/blocks.js';
import { MyoflowError } from '../../../core/errors.js';
import { warner } from '../file-notices.js';
import type { FileFormat } from '../recording.js';
import { type ByteCursor, latin1 } from './byte-cursor.js';
import { repeatable, scanning, splitHeader } from './byte-source.js';
import { openMatrix } from './matrix-recording.js';
import { isNumberCode, type NumberType, numberType } from './number-types.js';

interface Encoding {
  readonly rate: number;
  readonly channels: number;
  readonly type: NumberType;
  readonly description: string;
}

interface WavHeader extends Encoding {
  /** Infinity if the writer could not go back to fill it in. */
  readonly dataBytes: number;
  /** Of the chunks that follow the samples. */
  readonly trailerBytes: number;
}

const [PCM, FLOAT, EXTENSIBLE] = [1, 3, 0xfffe];
/** What recorders put for a size that they do not know yet. SoX rounds its own down to whole samples. */
const UNKNOWN_SIZES = [0xffff_ffff, 0x7fff_ffff, 0x8000_0000];
const SOX_UNKNOWN_SIZE = 0x7fff_f000;
const LONGEST_FORMAT_CHUNK = 0xffff;

/** WAV, also big-endian (RIFX) and beyond 4 GiB (RF64). */
export const wav: FileFormat = {
  matches: (head) => /^(RIFF|RIFX|RF64).{4}WAVE/s.test(latin1(head, 0, 12)),
  async open(input, options) {
    const { header, body: once } = await splitHeader(input, readHeader);
    const { labelColumn, repColumn, timeColumn, counterColumn } = options;
    const body = labelColumn || repColumn || timeColumn || counterColumn ? await repeatable(input, once) : once;
    const { rate, channels, type, dataBytes, trailerBytes } = header;
    const samples = Math.floor(dataBytes / (channels * type.bytes));
    async function* data(cursor: ByteCursor): AsyncGenerator<Uint8Array> {
      yield* cursor.pieces(samples * channels * type.bytes);
      // Anything beyond the trailer is signal that the header missed, which the matrix reports.
      await cursor.skip(dataBytes - cursor.position + trailerBytes);
      yield* cursor.pieces(Infinity);
    }
    const matrix = { samples, columns: channels, interleaved: true, type, bytes: () => scanning(body, data) };
    if (samples === Infinity) warner(input, options)('the header gives no length; read to the end of the file');
    const notes = [`${header.description}, in the file's own counts`];
    return openMatrix(input, matrix, options, { format: 'WAV', rate, notes, onlySignal: true });
  },
};

async function readHeader(cursor: ByteCursor): Promise<WavHeader> {
  const riff = await cursor.view(12, 'the header');
  const little = latin1(riff, 0, 4) !== 'RIFX';
  let fileBytes = riff.getUint32(4, little) + 8;
  let longDataBytes: number | undefined;
  let encoding: Encoding | undefined;
  for (;;) {
    const chunk = await cursor.view(8, 'the header');
    const [id, size] = [latin1(chunk, 0, 4), chunk.getUint32(4, little)];
    const padded = size + (size % 2);
    if (id === 'data') {
      if (!encoding) throw new MyoflowError('the samples come before their format ("fmt " chunk); the file is damaged');
      const frameBytes = encoding.channels * encoding.type.bytes;
      const unknown =
        size === 0 ||
        UNKNOWN_SIZES.includes(size) ||
        (size <= SOX_UNKNOWN_SIZE && size > SOX_UNKNOWN_SIZE - frameBytes);
      const dataBytes = longDataBytes || (unknown ? Infinity : size);
      const trailerBytes = Math.max(1, fileBytes - cursor.position - dataBytes);
      return { ...encoding, dataBytes, trailerBytes };
    }
    if (id === 'fmt ' && size >= 16 && size <= LONGEST_FORMAT_CHUNK) {
      encoding = parseEncoding(await cursor.view(padded, 'the header'), little);
    } else if (id === 'ds64' && size >= 16) {
      const sizes = await cursor.view(16, 'the header');
      [fileBytes, longDataBytes] = [Number(sizes.getBigUint64(0, true)) + 8, Number(sizes.getBigUint64(8, true))];
      await cursor.skip(padded - 16);
    } else await cursor.skip(padded);
  }
}

function parseEncoding(chunk: DataView, little: boolean): Encoding {
  const [statedTag, channels, frameBytes, bits] = [0, 2, 12, 14].map((at) => chunk.getUint16(at, little));
  const rate = chunk.getUint32(4, little);
  streamInfo({ rate, channels });
  // The extensible header has the real tag at the start of a GUID.
  const tag = statedTag === EXTENSIBLE && chunk.byteLength >= 28 ? chunk.getUint32(24, little) & 0xffff : statedTag;
  if (tag !== PCM && tag !== FLOAT) {
    throw new MyoflowError(`its samples are compressed (WAV format ${tag}). Convert it: ffmpeg -i FILE take.wav`);
  }
  const bytes = frameBytes / channels;
  const code = `${tag === FLOAT ? 'f' : bytes === 1 ? 'u' : 'i'}${bytes}`;
  if (!isNumberCode(code) || bits > bytes * 8 || bits <= bytes * 4 - 4) {
    throw new MyoflowError(
      `the header gives ${frameBytes} bytes for ${channels} channels of ${bits} bits; the file is damaged`,
    );
  }
  return {
    rate,
    channels,
    type: numberType(code, little),
    description: `${bits}-bit ${tag === FLOAT ? 'float' : 'PCM'}`,
  };
}
