import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { text } from '../../../src/sources/serial/devices/text.js';
import { Dialogue } from '../../../src/sources/serial/dialogue.js';
import { serialSource } from '../../../src/sources/serial/serial-source.js';
import { eventually, Pty } from '../../support/pty.js';
import { scratchFile } from '../../support/scratch.js';
import { decode, range, samplesOf, watch } from './samples.js';

const lines = (count) => range(count).reduce((text, i) => `${text}${i},${-i - 1}\r\n`, '');
const noticed = (seen, type, count = 1) => eventually(() => expect(seen.notices(type)).toHaveLength(count));
const received = (seen, count) => eventually(() => expect(seen.samples().length).toBeGreaterThanOrEqual(count));
const open = (pty, options = {}) =>
  watch((onNotice) => serialSource({ path: pty.path, rate: 1000, silence: '1min', onNotice, ...options }));

async function connected(context, options = {}) {
  const pty = await Pty.open(context);
  const seen = open(pty, options);
  await noticed(seen, 'connected');
  return { pty, seen };
}

describe('a device that is printing as its port opens', () => {
  async function samples(printed) {
    const device = text({ rate: 1000, channels: 2 });
    const dialogue = new Dialogue(undefined);
    dialogue.receive(Buffer.from(printed));
    await device.prepare(dialogue);
    return samplesOf(decode(device.decoder(), dialogue.readRest())).map(([, ...values]) => values);
  }

  it.for([
    ['names its values', 'left:123 right:-4e1\n', ''],
    ['begins with a blank line', '123,-4e1\n', '\r\n'],
  ])('loses no line if it %s, and no cut line is a sample', async ([, line, start]) => {
    const printed = start + line.repeat(5);
    expect(await samples(printed)).toEqual(Array(5).fill([123, -40]));
    for (let cut = start.length + 1; cut < start.length + line.length; cut++) {
      expect(await samples(printed.slice(cut))).toEqual(Array(4).fill([123, -40]));
    }
  });
});

describe('serialSource', () => {
  it('loses nothing of a device that starts after the port is open', async (context) => {
    const { pty, seen } = await connected(context);
    await pty.write(lines(20_000), { bytes: 1001 });
    await received(seen, 20_000);
    expect(seen.samples()).toEqual(range(20_000).map((i) => [i, i, -i - 1]));
    expect(seen.notices('stream')).toMatchObject([{ message: `${pty.path}: "signal" has 2 channels at 1000 Hz` }]);
    expect(seen.notices('lost')).toEqual([]);
  });

  it('never makes a sample of a line cut by the opening, though it has the right count', async (context) => {
    const pty = await Pty.open(context);
    // Every write ends inside the first value. The low rate gives a loaded machine a long quiet time.
    void pty.write('2345,6\n1', { everyMs: 2, loop: true });
    for (let turn = 0; turn < 4; turn++) {
      const seen = open(pty, { channels: 2, rate: 1 });
      await received(seen, 3);
      seen.stop();
      // The first turn may open the port before the writer has begun.
      if (turn > 0) expect(seen.samples()[0]).toEqual([0, 12_345, 6]);
    }
  });

  it('counts garbled lines, the last ones too, and completes at a disconnect when told to', async (context) => {
    const { pty, seen } = await connected(context, { channels: 2, reconnect: false });
    await pty.write('hello\n1,2\n1,?\n3,4\n5\n6\n7,');
    await received(seen, 2);
    await pty.unplug();
    await eventually(() => expect(seen.complete).toBe(true));
    expect(seen.samples().map(([index]) => index)).toEqual([0, 2]);
    expect(seen.notices('lost').map(({ samples }) => samples)).toEqual([1, 2]);
  });

  it('ends in one error when the device sends another count', async (context) => {
    const { pty, seen } = await connected(context, { channels: 8 });
    await pty.write(lines(100));
    await eventually(() =>
      expect(seen.error?.message).toContain(`${pty.path}: the device sends 2 values a line, expected 8`),
    );
  });

  it.for([
    { name: 'paced', pacing: { bytes: 50, everyMs: 2 } },
    { name: 'flooding', pacing: {} },
  ])('notices a $name device vanish, and reads on after a counted gap', async ({ pacing }, context) => {
    const { pty, seen } = await connected(context);
    for (let turn = 1; turn <= 2; turn++) {
      const before = seen.items.length;
      void pty.write(lines(500), { ...pacing, loop: true });
      await eventually(() => expect(seen.items.length).toBeGreaterThan(before + 2));
      await pty.unplug();
      await noticed(seen, 'disconnected', turn);
      await pty.plug();
      await noticed(seen, 'connected', turn + 1);
    }
    const last = seen.items.at(-1);
    const present = seen.items.reduce((sum, { length }) => sum + length, 0);
    expect(seen.notices('disconnected')[0].message).toContain('the device is gone');
    expect(seen.notices('lost')).toMatchObject([{ samples: last.start + last.length - present }]);
    expect(seen.notices('lost')[0].samples).toBeGreaterThan(250);
    expect(new Set(seen.items.map(({ stream }) => stream)).size).toBe(1);
    expect(seen.items.every(({ data }) => data.every((v, i) => i % 2 === 1 || v + data[i + 1] === -1))).toBe(true);
  });

  it('reopens a silent port, and keeps the names of a header that it then misses', async (context) => {
    const { pty, seen } = await connected(context, { silence: '200ms' });
    await pty.write(`left,right\n${lines(10)}`);
    await noticed(seen, 'connected', 2);
    await pty.write(lines(10));
    await received(seen, 20);
    expect(seen.notices('disconnected')[0].message).toContain('no samples for 200 ms');
    expect(seen.items.at(-1).stream.channels).toEqual(['left', 'right']);
    expect(seen.samples()[10][0]).toBeGreaterThan(400);
  });

  it('refuses a device that comes back with other channels', async (context) => {
    const { pty, seen } = await connected(context, { silence: '200ms' });
    await pty.write(lines(10));
    await noticed(seen, 'connected', 2);
    await pty.write('1,2,3\n'.repeat(10));
    await eventually(() => expect(seen.error?.message).toContain('came back with channels: 3; before it had 2'));
  });

  it('warns of bytes that hold no samples, and keeps the port open', async (context) => {
    const { pty, seen } = await connected(context, { silence: undefined });
    await pty.write(Buffer.alloc(100, 0xf8));
    await noticed(seen, 'warning');
    expect(seen.notices('warning')[0].message).toContain('Check the baud rate (115200)');
    expect(seen.notices('disconnected')).toEqual([]);
  });

  it('shares one port, and starts afresh on an immediate resubscription', async (context) => {
    const pty = await Pty.open(context);
    let openings = 0;
    const onNotice = ({ type }) => type === 'connected' && openings++;
    const source = serialSource({ path: pty.path, fallbackRate: 50, silence: '1min', onNotice });
    for (let turn = 1; turn <= 2; turn++) {
      const both = [watch(() => source), watch(() => source)];
      await eventually(() => expect(openings).toBe(turn));
      await pty.write(lines(10));
      await received(both[1], 10);
      expect(both[0].samples()).toEqual(range(10).map((i) => [i, i, -i - 1]));
      for (const seen of both) seen.stop();
    }
  });

  it('names a missing port, a file that is no port, and a missing rate', async () => {
    const file = scratchFile('1,2\n');
    await expect(firstValueFrom(serialSource({ path: `${file}.x`, rate: 1 }))).rejects.toThrow('.x: no such port');
    await expect(firstValueFrom(serialSource({ path: file, rate: 1 }))).rejects.toThrow('not a serial port');
    expect(() => serialSource({ path: file })).toThrow('does not state its rate');
  });

  it('names a port that another program has', async (context) => {
    const { path } = await Pty.open(context);
    const script = `new (require('serialport').SerialPort)({ path: process.argv[1], baudRate: 9600 }, console.log).resume()`;
    const other = spawn(process.execPath, ['-e', script, path]);
    onTestFinished(() => void other.kill());
    await once(other.stdout, 'data');
    await expect(firstValueFrom(serialSource({ path, rate: 1 }))).rejects.toThrow('the port is in use');
  });
});
