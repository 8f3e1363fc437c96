import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { read } from './reading.js';
import { xdf } from './writers.js';

const MARKERS = { type: 'Markers', format: 'string', rate: 0 };
const stamped = (count, timeOf) => Array.from({ length: count }, (_, i) => [timeOf(i), i]);
const marked = (marks) => marks.map(({ t, label }) => `${t.toFixed(2)} ${label}`);

describe('XDF', () => {
  it('puts streams and markers on one time origin by their clock offsets', async () => {
    const desc = '<name>maker</name><channels><channel><label>a &amp; b</label><unit>uV</unit></channel></channels>';
    const content = await read(
      xdf.file(
        xdf.header(7, MARKERS),
        xdf.header(1, { desc }),
        xdf.header(2, { type: 'Accelerometer', rate: 10 }),
        xdf.header(3, { name: 'mouse', type: 'Position', rate: 0 }),
        xdf.header(4, { name: 'idle' }),
        xdf.samples(
          1,
          stamped(200, (i) => (i === 0 ? 1001 : null)),
        ),
        xdf.samples(
          2,
          stamped(30, (i) => 50 + i / 10),
        ),
        xdf.samples(3, [
          [50, 1],
          [51, 2],
        ]),
        xdf.samples(7, [
          [11.5, 'fist'],
          [12, ''],
          [12.5, 'öffnen'],
        ]),
        xdf.offset(1, 1001, -950),
        xdf.offset(7, 11, 40),
      ),
    );
    expect(content).toMatchObject({ startTime: 50, notices: [] });
    expect(content.streams).toMatchObject([
      { name: 'emg', rate: 100, channels: ['a & b'], units: ['uV'], stretches: [[100, 200]] },
      { name: 'acc', rate: 10, stretches: [[0, 30]] },
    ]);
    expect(marked(content.marks)).toEqual(['1.50 fist', '2.00 null', '2.50 öffnen']);
    expect(content.notes).toEqual(
      expect.arrayContaining(['left out stream "mouse"', 'left out stream "idle", which is empty']),
    );
  });

  it('turns a short dropout and a NaN into gaps', async () => {
    const samples = stamped(600, (i) => (i < 300 ? i : i + 3) / 100);
    samples[10][1] = Number.NaN;
    const { streams } = await read(xdf.file(xdf.header(1), xdf.samples(1, samples)));
    expect(streams[0].stretches).toEqual([
      [0, 10],
      [11, 289],
      [303, 300],
    ]);
  });

  it('finds a dropout, and nothing else, among chunks that were stamped on arrival', async () => {
    const delays = fc.array(fc.integer({ min: 0, max: 30 }), { minLength: 64, maxLength: 64 });
    await fc.assert(
      fc.asyncProperty(delays, fc.constantFrom(8, 32, 128), async (milliseconds, size) => {
        const chunks = Array.from({ length: 8192 / size }, (_, c) => {
          const time = (c * size) / 500 + (c * size >= 4096 ? 2 : 0) + (milliseconds[c % 64] + ((c * 7) % 11)) / 1000;
          return xdf.samples(
            1,
            stamped(size, (i) => (i === 0 ? time : null)),
          );
        });
        const { stretches } = (await read(xdf.file(xdf.header(1, { rate: 500 }), chunks))).streams[0];
        expect(stretches.map(([, length]) => length)).toEqual([4096, 4096]);
        expect(Math.abs(stretches[1][0] - 5096)).toBeLessThan(50);
      }),
      { numRuns: 20 },
    );
  });

  it('settles recurring pauses by the nominal rate, and without one warns of both readings', async () => {
    const samples = stamped(2000, (i) => i / 200 + 0.25 * Math.floor(i / 200));
    const withRate = (rate) => read(xdf.file(xdf.header(1, { rate }), xdf.samples(1, samples)));
    expect((await withRate(200)).streams[0].stretches).toHaveLength(10);
    expect(await withRate(160)).toMatchObject({ streams: [{ stretches: [[0, 2000]] }], notices: [] });
    expect((await withRate(0)).notices[0]).toMatch(/dropouts at 200 Hz.*no loss at 16\d Hz.*--rate/);
  });

  it('undoes a reset after which the same timestamps come again', async () => {
    const era = (offset, label) => [
      xdf.samples(
        1,
        stamped(100, (i) => 5 + i / 100),
      ),
      xdf.offset(1, 6, offset),
      xdf.offset(2, 6, offset),
      xdf.samples(
        1,
        stamped(5400, (i) => 6 + i / 100),
      ),
      xdf.offset(1, 60, offset),
      xdf.offset(2, 60, offset),
      xdf.samples(2, [[59, label]]),
    ];
    const { streams, marks } = await read(
      xdf.file(xdf.header(1), xdf.header(2, MARKERS), era(100, 'a'), era(200, 'b')),
    );
    expect(streams[0].stretches).toEqual([
      [0, 5500],
      [10_000, 5500],
    ]);
    expect(marked(marks)).toEqual(['54.00 a', '154.00 b']);
  });

  it('keeps a marker on its sample when the device misses its nominal rate, and warns', async () => {
    const { streams, marks, notices } = await read(
      xdf.file(
        [xdf.header(1), xdf.header(2, MARKERS), xdf.header(3, { rate: 10 })],
        xdf.samples(
          1,
          stamped(1000, (i) => i / 90),
        ),
        xdf.samples(2, [[10, 'at sample 900']]),
        xdf.samples(
          3,
          stamped(111, (i) => i / 10),
        ),
      ),
    );
    expect(streams).toMatchObject([{ name: 'emg', rate: 100, stretches: [[0, 1000]] }, { name: 'emg2' }]);
    expect(marked(marks)).toEqual(['9.00 at sample 900']);
    expect(notices).toEqual([expect.stringContaining('suggest 90 Hz, not 100'), expect.stringContaining('drift')]);
  });

  it('measures a rate that is not stated, and chooses between marker streams', async () => {
    const file = xdf.file(
      [xdf.header(1, { rate: 0 }), xdf.header(2, MARKERS), xdf.header(3, { name: 'codes', type: 'Markers', rate: 0 })],
      xdf.samples(
        1,
        stamped(400, (i) => i / 200),
      ),
      xdf.samples(2, [[1, 'key']]),
      xdf.samples(3, [
        [0.5, 4],
        [1.5, 0],
      ]),
    );
    expect(await read(file)).toMatchObject({
      streams: [{ rate: 200 }],
      marks: [{ label: 'key' }],
      notices: [expect.stringContaining('--label-column "codes"')],
    });
    expect(marked((await read(file, { labelColumn: 'codes' })).marks)).toEqual(['0.50 4', '1.50 0']);
    await expect(read(file, { labelColumn: 'code' })).rejects.toThrow('Did you mean "codes"?');
  });

  it('refuses a file of markers alone', async () => {
    await expect(read(xdf.file(xdf.header(1, MARKERS), xdf.samples(1, [[1, 'a']])))).rejects.toThrow(
      'none of its streams',
    );
  });
});
