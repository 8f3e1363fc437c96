import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MyoflowError } from '../../../../src/core/errors.js';
import { text } from '../../../../src/sources/files/text/text.js';
import { lines, noise, readPath } from './read-text.js';

/** Reads bytes as if a pipe delivered them in chunks of these sizes. */
function readChunked(bytes, sizes = [1 << 16], options = { fallbackRate: 100 }) {
  async function* chunks() {
    for (let at = 0, turn = 0; at < bytes.length; at += sizes[turn++ % sizes.length]) {
      yield bytes.subarray(at, at + sizes[turn % sizes.length]);
    }
  }
  const input = { name: 'pipe', head: bytes.subarray(0, 512), rereadable: false, chunks };
  return readPath('', options, (_, given) => text.open(input, given));
}

const rows = noise(60, 4).map((row) => row.map((value) => value.toFixed(2)));
const device = { column: ['nSeq', 'A1', 'A2', 'A3', 'A4'], 'sampling rate': 100 };
const stamp = (i) => `12:00:0${(i / 100).toFixed(3)}`;
const SAMPLES = Object.entries({
  plain: lines(rows),
  labelled: `time;a;b;c;d;label\r\n${lines(
    rows.map((row, i) => [(i / 100).toFixed(2), ...row, i < 30 ? 'rest\r' : 'puño\r']),
    ';',
  ).replaceAll('.', ',')}`,
  bracketed: lines(rows.map((row) => `[${row.join(' ')}]`)),
  serial: lines(rows.map(([a, b], i) => `${stamp(i)} -> a:${a},b:${b}`)),
  openBci: `%OpenBCI Raw EEG Data\n%Number of channels = 4\n%Sample Rate = 100 Hz\n${lines(rows.map((row, i) => [i, ...row, stamp(i)]))}`,
  openSignals: `# OpenSignals Text File Format\n# ${JSON.stringify({ device })}\n${lines(
    rows.map((row, i) => [i % 16, ...row, '']),
    '\t',
  )}`,
  mindMonitor: `TimeStamp,RAW_TP9,RAW_AF7,Elements\n${lines(rows.map(([a, b], i) => [stamp(i), a, b]))}`,
  delsys: `Label: EMG 1 Sampling frequency: 1.0e+002 Unit: V\nX[s],EMG 1\n${lines(rows.map(([a], i) => [i / 100, a]))}`,
  recording: `# myoflow recording version 1\n# stream {"id":1,"name":"emg","rate":100,"channels":["a","b"]}\n${lines(rows.map(([a, b], i) => [1, i, a, b]))}`,
}).map(([name, content]) => [name, Buffer.from(content)]);

const orRefusal = (reading) => reading.catch((error) => void expect(error).toBeInstanceOf(MyoflowError));

test('every number is the double that Number() gives', async () => {
  const digits = (most) => fc.stringMatching(new RegExp(`^[0-9]{1,${most}}$`));
  const sign = fc.constantFrom('', '-', '+');
  const written = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
    fc.double({ min: -1e4, max: 1e4, noNaN: true }).map((value) => value.toExponential(18)),
    fc.tuple(sign, digits(21)).map((parts) => parts.join('')),
    fc.tuple(sign, digits(9), digits(12)).map(([s, whole, fraction]) => `${s}${whole}.${fraction}`),
    fc.tuple(sign, digits(17), sign, fc.nat(40)).map(([s, whole, t, power]) => `${s}${whole}E${t}${power}`),
    fc.constantFrom('-0', '.5', '5.', '9007199254740993', '9007199254740992', '1e22', '1e23', '5e-324', '0e99999'),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(written, { minLength: 400, maxLength: 400 }), async (cells) => {
      const options = { rate: 1, decimal: '.', delimiter: ',', columns: [1, 2] };
      const read = await readChunked(
        Buffer.from(`a,b\n${lines(cells.map((cell) => [cell, cell]))}`),
        undefined,
        options,
      );
      expect(read.rows).toEqual(cells.map((cell) => [Number(cell), Number(cell)]));
    }),
  );
});

test('rows of integers of any width and length are read exactly', async () => {
  const integer = fc
    .tuple(fc.integer({ min: -9e9, max: 9e9 }), fc.nat(9))
    .map(([value, cut]) => Math.trunc(value / 10 ** cut) || 0);
  const table = fc
    .integer({ min: 1, max: 70 })
    .chain((width) => fc.array(fc.array(integer, { minLength: width, maxLength: width }), { minLength: 1 }));
  await fc.assert(
    fc.asyncProperty(
      table,
      fc.constantFrom(...',;\t '),
      fc.constantFrom('', '\r', ' '),
      async (values, delimiter, end) => {
        const content = Buffer.from(lines(values.map((row) => row.join(delimiter) + end)));
        const options = { rate: 1, delimiter, header: false, timeColumn: false, counterColumn: false };
        expect((await readChunked(content, undefined, options)).rows).toEqual(values);
      },
    ),
    { numRuns: 200 },
  );
});

test.each(SAMPLES)('%s: how the bytes are cut changes nothing', async (_, bytes) => {
  const { streams, marks } = await readChunked(bytes);
  expect(streams[0].rows).toHaveLength(60);
  await fc.assert(
    fc.asyncProperty(fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 }), async (sizes) => {
      expect(await readChunked(bytes, sizes)).toMatchObject({ streams, marks });
    }),
    { numRuns: 15 },
  );
});

test.each(SAMPLES)('%s: truncated, it gives its first samples or a refusal', async (_, bytes) => {
  const whole = await readChunked(bytes);
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: bytes.length }), async (length) => {
      const start = bytes.subarray(0, length);
      const read = await orRefusal(readChunked(start));
      // A line or two cannot show what a whole line looks like.
      if (start.filter((byte) => byte === 0x0a).length < 16) return;
      expect(read.rows).toEqual(whole.rows.slice(0, read.rows.length));
      expect(read.marks).toEqual(whole.marks.slice(0, read.marks.length));
    }),
    { numRuns: 150 },
  );
});

test.each(SAMPLES)('%s: corrupted, it gives ordered finite samples or a refusal', async (name, bytes) => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('\n\r",;. \t-e9#(:')));
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.nat(bytes.length - 1), byte), { minLength: 1, maxLength: 4 }),
      async (hits) => {
        const damaged = Buffer.from(bytes);
        for (const [at, value] of hits) damaged[at] = value;
        const read = await orRefusal(readChunked(damaged));
        if (!read) return;
        expect(read.rows.flat().every(Number.isFinite)).toBe(true);
        expect(read.indices.every(Number.isSafeInteger)).toBe(true);
        if (name !== 'recording') expect(read.indices.every((index, i) => !(index <= read.indices[i - 1]))).toBe(true);
        // Each hit spoils at most the two lines that it joins, unless there is a notice.
        if (read.notices.length === 0) expect(read.rows.length).toBeGreaterThanOrEqual(60 - 2 * hits.length);
      },
    ),
    { numRuns: 150 },
  );
});
