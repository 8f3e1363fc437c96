import { describe, expect, it } from 'vitest';
import { numberType } from '../../../../src/sources/files/binary/number-types.js';
import { fixture, read, signal } from './reading.js';

const X = signal(40, 3);
const RATE = { rate: 10 };

describe('NumPy arrays', () => {
  const names = [
    'u1',
    'little-i2',
    'big-i4',
    'little-u8',
    'little-f2',
    'big-f4',
    'little-f8',
    'fortran',
    'wide',
    'wide-fortran',
  ];
  it.for(names)('reads %s.npy', async (name) => {
    expect(await read(fixture(`${name}.npy`), RATE)).toMatchObject({ streams: [{ rate: 10, rows: X }], notices: [] });
  });

  it('reads one dimension as one channel', async () => {
    expect((await read(fixture('vector.npy'), RATE)).streams[0].rows).toEqual(signal(40, 1));
  });

  it('decodes half floats of every kind', () => {
    const half = (bits) => numberType('f2').read(new DataView(Uint8Array.of(bits & 0xff, bits >> 8).buffer), 0);
    expect([0xc100, 0x0001, 0x7bff, 0xfc00, 0x7e00].map(half)).toEqual([-2.5, 2 ** -24, 65_504, -Infinity, Number.NaN]);
  });

  it('turns values that are not finite into gaps, and reports them', async () => {
    const { streams, notices } = await read(fixture('holes.npy'), RATE);
    expect(streams[0].stretches).toEqual([
      [0, 10],
      [12, 18],
      [31, 9],
    ]);
    expect(notices).toEqual([expect.stringContaining('2 samples'), expect.stringContaining('1 sample')]);
  });

  it('takes labels, repetitions and signal from the columns named', async () => {
    const options = { ...RATE, labelColumn: 4, repColumn: 5 };
    const { streams, marks } = await read(fixture('labelled.npy'), options, { pipe: true });
    expect(streams[0].rows).toEqual(X);
    expect(marks.map(({ t, label, rep }) => `${t} ${label}/${rep}`)).toEqual(['0 0/1', '1 3/1', '2 0/2', '3 3/2']);
    const chosen = await read(fixture('fortran.npy'), { ...RATE, columns: [3, 1] });
    expect(chosen.streams[0].rows).toEqual(X.map(([a, , c]) => [c, a]));
    await expect(read(fixture('labelled.npy'), { ...options, columns: [4] })).rejects.toThrow('is not signal');
    await expect(read(fixture('labelled.npy'), { ...RATE, labelColumn: 6 })).rejects.toThrow('from 1 to 5');
  });

  it('takes a first column that only rises for time', async () => {
    const { streams, notices } = await read(fixture('timed.npy'));
    expect(streams).toMatchObject([
      {
        rate: 200,
        rows: X,
        stretches: [
          [0, 20],
          [120, 20],
        ],
      },
    ]);
    expect(notices[0]).toContain('--no-time-column');
    expect((await read(fixture('timed.npy'), { ...RATE, timeColumn: false })).streams[0].channels).toHaveLength(4);
  });

  it('finds gaps from a counter', async () => {
    const { streams } = await read(fixture('counted.npy'), { ...RATE, counterColumn: 4 });
    expect(streams).toMatchObject([
      {
        rows: X,
        stretches: [
          [0, 20],
          [23, 20],
        ],
      },
    ]);
  });

  it.for([
    ['cube.npy', 'its shape is (2, 3, 4)'],
    ['complex.npy', 'type "c16"'],
    ['records.npy', 'records with named fields'],
    ['u1.npy', 'Give the rate in Hz with --rate'],
  ])('says what is wrong with %s', async ([name, message]) => {
    await expect(read(fixture(name))).rejects.toThrow(message);
  });

  it('does not believe a header that announces terabytes', async () => {
    const huge = (name) =>
      Buffer.from(fixture(name).toString('latin1').replace('(40, 3), }          ', '(400000000000, 3), }'), 'latin1');
    expect((await read(huge('u1.npy'), RATE)).notices).toEqual([
      expect.stringContaining('read 40 of the 400000000000'),
    ]);
    await expect(read(huge('fortran.npy'), RATE)).rejects.toThrow('more than 2 GiB');
  });
});
