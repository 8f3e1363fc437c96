import { describe, expect, it } from 'vitest';
import { marksOf } from '../../../../src/sources/files/binary/annotations.js';
import { fixture, read, signal } from './reading.js';
import { edfFile } from './writers.js';

const EMG = { label: 'EMG', samples: 2 };
const ANNOTATIONS = { label: 'EDF Annotations', samples: 30 };
const RECORDS = [[[1, 2]], [[3, 4]], [[5, -6]]];
const pairs = (marks) => marks.map(({ t, label }) => [t, label]);

describe('EDF and BDF', () => {
  it.for([
    ['edflib.edf', 'EDF+', 400 / 64_000],
    ['edflib.bdf', 'BDF+', 400 / 16_000_000],
  ])('reads %s as a stream for each rate, in physical units, with its annotations', async ([name, format, step]) => {
    const content = await read(fixture(name));
    expect(content).toMatchObject({ format, notices: [] });
    expect(content.streams).toMatchObject([
      { name: 'emg', rate: 20, channels: ['EMG flexor', 'EMG flexor (2)'], units: ['uV', 'uV'], stretches: [[0, 80]] },
      { name: 'acc', rate: 5, stretches: [[0, 20]] },
    ]);
    const expected = [...signal(80, 2), ...signal(20, 1)].flat();
    const errors = content.streams.flatMap(({ rows }) => rows.flat()).map((value, i) => Math.abs(value - expected[i]));
    expect(Math.max(...errors)).toBeLessThan(1.01 * step);
    // The file starts a quarter of a second after its start time, and lists its annotations out of order.
    expect(pairs(content.marks)).toEqual([
      [0, 'rest'],
      [1, 'fist'],
      [2, null],
      [2.5, 'öffnen'],
      [3.5, null],
    ]);
  });

  it('turns the pauses of a discontinuous file into gaps', async () => {
    const file = (...starts) =>
      edfFile({
        variant: 'EDF+D',
        signals: [EMG, ANNOTATIONS],
        records: starts.map((start) => [[1, 2], `+${start}\x14\x14\0`]),
      });
    expect((await read(file(10, 11, 20.5, 21.5))).streams[0].stretches).toEqual([
      [0, 4],
      [21, 4],
    ]);
    await expect(read(file(10, 10.5))).rejects.toThrow('record 2 starts at 10.5 s, before the one before it ends');
    await expect(read(file(10, 'x'))).rejects.toThrow('record 2 has no start time');
  });

  it('takes labels from the trigger bits of Status, which is not a channel', async () => {
    const codes = [...Array(20)].map((_, i) => -0x680000 + (i === 2 ? 7 : i >= 10 && i < 15 ? 300 : 0));
    const signals = [
      { label: 'Cz', samples: 20 },
      { label: 'Status', samples: 20 },
    ];
    const file = edfFile({ bdf: true, signals, records: [[Array(20).fill(-5), codes]] });
    const { streams, marks } = await read(file);
    expect(streams).toMatchObject([{ name: 'eeg', channels: ['Cz'], rows: Array(20).fill([-5]) }]);
    expect(pairs(marks)).toEqual([
      [0.1, '7'],
      [0.5, '300'],
      [0.75, null],
    ]);
    expect(await read(file, { labelColumn: false })).toMatchObject({ marks: [], streams: [{ channels: ['Cz'] }] });
  });

  it.for([
    ['was never closed', -1, 0, 6, 'never closed; read the 3 records'],
    ['is cut short', 3, 1, 4, 'cut short; read the 2 of 3 records'],
    ['is longer than it says', 2, 0, 4, 'left out what follows the 2 records'],
  ])('reads what is whole of a file that %s, and says so', async ([, count, cut, samples, notice]) => {
    const file = edfFile({ signals: [EMG], records: RECORDS, count });
    const { streams, notices } = await read(file.subarray(0, file.length - cut));
    expect(streams[0].rows.flat()).toEqual([1, 2, 3, 4, 5, -6].slice(0, samples));
    expect(notices).toEqual([expect.stringContaining(notice)]);
  });

  it('reads an inverted range with decimal commas, and leaves out a signal with no range', async () => {
    const signals = [
      { ...EMG, range: ['0,5', '-0,5', -4, 4] },
      { label: 'off', samples: 2, range: [0, 1, 0, 0] },
    ];
    const { streams, notices } = await read(
      edfFile({
        signals,
        seconds: 0.1,
        records: [
          [
            [2, -4],
            [0, 0],
          ],
        ],
      }),
    );
    expect(streams).toMatchObject([{ rate: 20, rows: [[-0.25], [0.5]] }]);
    expect(notices).toEqual([expect.stringContaining('left out signal "off"')]);
  });

  it('cuts a long record into blocks that follow one another', async () => {
    const values = signal(40_000, 1);
    const signals = [
      { label: 'a', samples: 40_000 },
      { label: 'b', samples: 1 },
    ];
    const { streams } = await read(edfFile({ signals, records: [[values.flat(), [9]]] }));
    expect(streams).toMatchObject([
      { name: 'signal', stretches: [[0, 40_000]] },
      { name: 'signal2', rows: [[9]] },
    ]);
    expect(streams[0].rows.join()).toBe(values.join());
  });

  it('honours columns, and refuses another rate or a file of annotations', async () => {
    expect((await read(fixture('edflib.edf'), { columns: ['AccX', 3] })).streams).toMatchObject([
      { channels: ['AccX'] },
      { channels: ['EMG flexor (2)'] },
    ]);
    await expect(read(fixture('edflib.edf'), { columns: ['accx'] })).rejects.toThrow('Did you mean "AccX"?');
    await expect(read(fixture('edflib.edf'), { rate: 50 })).rejects.toThrow('states a rate of 20 Hz, but --rate is 50');
    await expect(read(edfFile({ signals: [ANNOTATIONS], records: [['+0\x14\x14']] }))).rejects.toThrow(
      'only annotations',
    );
  });

  it('leaves a padded table that starts with 0 to the text reader', async () => {
    expect(await read(Buffer.from('0       1       2       3\n'.repeat(40)))).toBeUndefined();
  });
});

describe('marksOf', () => {
  const marks = (...list) => pairs(marksOf(list.map(([onset, duration, text]) => ({ onset, duration, text }))));

  it('resumes an annotation after one that lies within it, and ignores events there', () => {
    expect(marks([0, 10, 'a'], [2, 1, 'b'], [5, 0, 'blink'])).toEqual([
      [0, 'a'],
      [2, 'b'],
      [3, 'a'],
      [10, null],
    ]);
  });

  it('holds an event until the next annotation', () => {
    expect(marks([-1, 0, 'a'], [2, 0, 'b'], [3, 1, 'c'])).toEqual([
      [0, 'a'],
      [2, 'b'],
      [3, 'c'],
      [4, null],
    ]);
  });

  it('leaves no sliver between annotations that touch', () => {
    expect(marks([0.1, 0.7, 'a'], [0.8, 1, 'b'])).toEqual([
      [0.1, 'a'],
      [0.8, 'b'],
      [1.8, null],
    ]);
  });
});
