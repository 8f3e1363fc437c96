import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DEVICES } from '../../../src/sources/serial/devices/devices.js';
import { chunkSizes, decode, range, samplesOf } from './samples.js';
import * as wire from './wire.js';

const microvolts = (i) => wire.cytonRow(i).map((count) => count * ((4.5 / 24 / (2 ** 23 - 1)) * 1e6));
const described = (frame, channels = 3) => DEVICES.frame({ rate: 100, channels, frame });
const read = (device, frames, sizes?) => samplesOf(decode(device.decoder(), Buffer.concat(frames), sizes));
const indices = (device, frames) => read(device, frames).map(([index]) => index);

const CASES = [
  { name: 'cyton', device: DEVICES.cyton({}), frame: (i) => wire.cytonPacket(i), row: microvolts, counts: true },
  ...[1, 2, 3, 4, 5, 6].map((channels) => ({
    name: `bitalino, ${channels} channels`,
    device: DEVICES.bitalino({ channels }),
    frame: (i) => wire.bitalinoFrame(i, channels),
    row: (i) => wire.bitalinoRow(i, channels),
    counts: true,
  })),
  {
    name: 'spikerbox',
    device: DEVICES.spikerbox({ channels: 2 }),
    frame: (i) => wire.spikerFrame(i, 2),
    row: (i) => wire.row(i, 2, 2 ** 14),
    counts: false,
  },
  {
    name: 'frame',
    device: described(wire.FRAME_LAYOUT),
    frame: wire.describedFrame,
    row: (i) => wire.row(i, 3, 65_536),
    counts: true,
  },
];

describe.each(CASES)('$name', ({ device, frame, row, counts }) => {
  const frames = range(300).map(frame);
  const expected = range(300).map((i) => [i, ...row(i)]);
  const size = frames[0].length;
  const whole = Buffer.concat(frames);

  it('reads every sample however the bytes are cut, past the wrap of its counter', () => {
    fc.assert(
      fc.property(chunkSizes, (sizes) => {
        expect(read(device, frames, sizes)).toEqual(expected);
      }),
      { numRuns: 10 },
    );
  });

  it('reads the whole frames of a stream cut at both ends', () => {
    fc.assert(
      fc.property(fc.nat(10 * size), fc.integer({ min: 20 * size, max: 40 * size }), (from, to) => {
        const kept = range(Math.floor(to / size)).slice(Math.ceil(from / size));
        expect(read(device, [whole.subarray(from, to)])).toEqual(kept.map((i, index) => [index, ...row(i)]));
      }),
    );
  });

  it('recovers from lost, added and changed bytes, alike however they are cut', () => {
    const place = fc.integer({ min: 10 * size, max: 20 * size });
    fc.assert(
      fc.property(place, fc.nat(2 * size), fc.uint8Array({ maxLength: size }), chunkSizes, (at, cut, added, sizes) => {
        const damaged = [whole.subarray(0, at), added, whole.subarray(at + cut, 60 * size)];
        const samples = read(device, damaged, sizes);
        expect(samples).toEqual(read(device, damaged));
        expect(samples.slice(0, 9)).toEqual(expected.slice(0, 9));
        // A protocol with no checksum, or a short one, cannot show all damage. It stays within the frames it hit.
        const values = (list) => list.map(([, ...rest]) => rest.join());
        const known = new Set(values(expected));
        expect(values(samples).filter((sample) => !known.has(sample)).length).toBeLessThanOrEqual(2);
        expect(values(samples.slice(-35))).toEqual(values(expected.slice(25, 60)));
        if (counts) expect(samples.at(-1)[0] % 16).toBe(59 % 16);
      }),
    );
  });

  it('finds no sample in noise', () => {
    let state = 1;
    const noise = Uint8Array.from({ length: 3000 }, () => {
      state = (state * 48_271) % 2_147_483_647;
      return state >> 9;
    });
    expect(read(device, [noise])).toEqual([]);
  });

  it('makes a gap of a frame that lost a byte', () => {
    const samples = read(device, frames.with(20, frames[20].subarray(0, -1)));
    expect(samples).toEqual(expected.toSpliced(20, 1));
  });

  if (counts) {
    it('counts missing frames, also across the wrap', () => {
      expect(read(device, frames.toSpliced(250, 9))).toEqual(expected.toSpliced(250, 9));
    });
  }
});

describe('cyton', () => {
  const packets = (count) => range(count).map((i) => wire.cytonPacket(i));
  const motion = (frames) => samplesOf(decode(DEVICES.cyton({}).decoder(), Buffer.concat(frames)), 'acc');

  it('takes a damaged counter for one lost sample, not for a lap', () => {
    const frames = packets(10);
    frames[4][1] = 99;
    expect(indices(DEVICES.cyton({}), frames)).toEqual([0, 1, 2, 3, 5, 6, 7, 8, 9]);
  });

  it('counts whole laps from the amount of damage', () => {
    expect(indices(DEVICES.cyton({}), packets(270).fill(Buffer.alloc(33, 0xa0), 5, 265)).at(-1)).toBe(269);
  });

  it('holds the accelerometer between its readings, but not for ever', () => {
    const samples = motion(packets(100).with(3, wire.cytonPacket(3, [0, 16, 255, 240, 31, 64])));
    expect(samples).toEqual(range(51).map((i) => [i + 3, 0.002, -0.002, 1]));
  });

  it('gathers the accelerometer from timestamped packets, and not from user data', () => {
    const bytes = [0, 16, 255, 240, 31, 64];
    const stamped = bytes.map((byte, i) => wire.cytonPacket(i, ['XxYyZz'.charCodeAt(i), byte, 0, 0, 0, i], 0xc4));
    expect(motion(stamped)).toEqual([[5, 0.002, -0.002, 1]]);
    expect(motion(range(6).map((i) => wire.cytonPacket(i, bytes, 0xc1)))).toEqual([]);
  });

  it("pairs a Daisy's packets, and never the halves of two samples", () => {
    const samples = read(DEVICES.cyton({ channels: 16 }), packets(13).toSpliced(6, 2));
    expect(samples).toEqual([0, 1, 4, 5].map((i) => [i, ...microvolts(2 * i + 1), ...microvolts(2 * i + 2)]));
  });
});

describe('spikerbox', () => {
  const device = DEVICES.spikerbox({ channels: 2 });
  const whole = Buffer.concat(range(100).map((i) => wire.spikerFrame(i, 2)));

  it('removes a message from anywhere, even inside a frame', () => {
    fc.assert(
      fc.property(fc.nat(whole.length), chunkSizes, (at, sizes) => {
        const parts = [whole.subarray(0, at), wire.spikerMessage('EVNT:2;'), whole.subarray(at)];
        expect(read(device, parts, sizes)).toEqual(range(100).map((i) => [i, ...wire.row(i, 2, 2 ** 14)]));
      }),
    );
  });

  it('goes on after a message with no end', () => {
    expect(read(device, [wire.spikerMessage('EVNT:2;').subarray(0, 10), whole])).toHaveLength(100);
  });

  it('refuses another channel count', () => {
    const frames = range(1100).map((i) => wire.spikerFrame(i, 3));
    expect(() => read(device, frames)).toThrow('sends 3 channels, expected 2');
  });
});

describe('frame', () => {
  const first = (layout, hex, channels = 1) =>
    read(described({ sync: 'AA', ...layout }, channels), Array(3).fill(Buffer.from(`aa${hex}`, 'hex')))[0]?.slice(1);

  it.each([
    ['int8', undefined, 'fe', -2],
    ['uint16', undefined, '01ff', 0xff01],
    ['int24', 'big', 'fffffe', -2],
    ['uint32', 'big', 'ff000001', 0xff000001],
    ['float32', 'little', '0000c03f', 1.5],
    ['float64', 'big', 'bff8000000000000', -1.5],
  ])('reads %s', (type, order, hex, value) => {
    expect(first({ type, order }, hex)).toEqual([value]);
  });

  // 0xF4 is the published check value of CRC-8/SMBUS for "123456789".
  it.each([
    ['crc8', 'f4'],
    ['sum8', 'dd'],
    ['xor8', '31'],
  ])('checks %s, padding included', (checksum, sum) => {
    const layout = { type: 'uint8', padding: 7, checksum };
    expect(first(layout, `313233343536373839${sum}`, 2)).toEqual([0x31, 0x32]);
    expect(first(layout, `313233343536373838${sum}`, 2)).toBeUndefined();
  });

  it('makes gaps of NaN and, with no counter, of damaged bytes', () => {
    const frames = Array(12).fill(Buffer.from('aa0000c03f', 'hex'));
    const damaged = frames.with(3, Buffer.from('aa0000c07f', 'hex')).with(7, Buffer.from('aa0000', 'hex'));
    expect(indices(described({ sync: 'AA', type: 'float32' }, 1), damaged)).toEqual([0, 1, 2, 4, 5, 6, 8, 9, 10, 11]);
  });
});
