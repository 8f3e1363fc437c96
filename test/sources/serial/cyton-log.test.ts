import { expect, it } from 'vitest';
import { openRecording } from '../../../src/sources/files/open-recording.js';
import { cytonLog } from '../../../src/sources/serial/cyton-log.js';
import { needsData } from '../../support/needs.js';
import { scratchFile } from '../../support/scratch.js';
import { range, samplesOf } from './samples.js';
import { cytonPacket, cytonRow } from './wire.js';

async function read(path, options = {}) {
  const recording = await openRecording(path, options);
  const blocks = [];
  for await (const block of recording.read()) blocks.push(block);
  return { streams: recording.streams.map(({ name, rate }) => `${name} ${rate}`), blocks };
}

const packets = Buffer.concat(range(2501).map((i) => cytonPacket(i, [0, 1, 0, 2, 0, 3])));
const log = Buffer.concat([Buffer.from('OpenBCI V3 8-16 channel\n$$$'), packets]);

it("reads a real board's log", async (context) => {
  const { streams, blocks } = await read(needsData(context, 'formats/cyton-packets.bin'));
  expect(streams).toEqual(['eeg 250']);
  expect(samplesOf(blocks)).toHaveLength(1637);
  expect(blocks[0].data[0]).toBe(5_207_330);
});

it('reads both streams, in counts, after a banner', async () => {
  const { streams, blocks } = await read(scratchFile(log));
  expect(streams).toEqual(['eeg 250', 'acc 250']);
  expect(samplesOf(blocks, 'eeg')).toEqual(range(2501).map((i) => [i, ...cytonRow(i)]));
  expect(samplesOf(blocks, 'acc').at(-1)).toEqual([2500, 1, 2, 3]);
});

it('reads a Daisy at 125 Hz, and refuses any other rate', async () => {
  const { blocks } = await read(scratchFile(log), { rate: 125 });
  expect(samplesOf(blocks, 'eeg').at(-1)).toEqual([1249, ...cytonRow(2499), ...cytonRow(2500)]);
  await expect(read(scratchFile(log), { rate: 200 })).rejects.toThrow('not 200');
});

it('does not claim other content', () => {
  expect(cytonLog.matches(Buffer.from('1,2\n'.repeat(100)))).toBe(false);
  expect(cytonLog.matches(Buffer.concat(Array(100).fill(cytonPacket(0))))).toBe(false);
});
