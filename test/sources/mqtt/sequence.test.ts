import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sampleBlock, streamInfo } from '../../../src/core/blocks.js';
import { Sequence } from '../../../src/sources/mqtt/sequence.js';

const stream = streamInfo({ rate: 100, channels: 1 });
/** Ten samples. Messages of different takes differ in content. */
const message = (start, take = 0) =>
  sampleBlock(
    stream,
    start,
    Array.from({ length: 10 }, (_, i) => [start + i + take / 10]),
  );
const tens = (from, to) => Array.from({ length: (to - from) / 10 }, (_, i) => from + 10 * i);

function run(messages) {
  const seen = { lost: 0, discards: [], restarts: [] };
  const sequence = new Sequence({
    onLost: (samples) => {
      seen.lost += samples;
    },
    onDiscard: (why) => seen.discards.push(why),
    onRestart: (start) => seen.restarts.push(start),
  });
  const blocks = messages.flatMap((each) => sequence.push(typeof each === 'number' ? message(each) : each));
  return { starts: blocks.map(({ start }) => start), ...seen };
}
const clean = { lost: 0, discards: [], restarts: [] };

describe('Sequence', () => {
  it('joins at any message', () => {
    expect(run([500, 510])).toEqual({ ...clean, starts: [500, 510] });
  });

  it('drops duplicates, also a burst of them', () => {
    const discards = Array(4).fill('duplicate');
    expect(run([0, 0, 10, 20, 0, 10, 20, 30])).toEqual({ ...clean, starts: [0, 10, 20, 30], discards });
  });

  it('counts a gap at once, and drops what comes late for it', () => {
    expect(run([0, 30, 10, 20, 40])).toEqual({ ...clean, starts: [0, 30, 40], lost: 20, discards: ['late', 'late'] });
  });

  it('keeps the new part of a message that overlaps', () => {
    expect(run([0, 5, 15])).toEqual({ ...clean, starts: [0, 10, 15] });
  });

  it('believes a long gap once the next message bears it out', () => {
    expect(run([0, 5000]).starts).toEqual([0]);
    expect(run([0, 5000, 5010])).toEqual({ ...clean, starts: [0, 5000, 5010], lost: 4990 });
  });

  it('passes over one corrupt index', () => {
    expect(run([0, 1e12, 20, 30])).toEqual({ ...clean, starts: [0, 20, 30], lost: 10, discards: ['stray'] });
    expect(run([500, 0, 510])).toEqual({ ...clean, starts: [500, 510], discards: ['stray'] });
  });

  it('recovers from a corrupt first index, and from two that agree', () => {
    expect(run([1e12, 10, 20]).starts).toEqual([1e12, 10, 20]);
    expect(run([0, 1e12, 1e12 + 10, ...tens(10, 500)]).starts.slice(3)).toEqual(tens(330, 500));
  });

  it('follows a restart without losing a sample, even if its first message is lost', () => {
    expect(run([0, 10, 20, message(0, 1), message(10, 1)])).toEqual({
      ...clean,
      starts: [0, 10, 20, 0, 10],
      restarts: [0],
    });
    expect(run([...tens(0, 50), message(10, 1), message(20, 1)]).starts.slice(5)).toEqual([10, 20]);
  });

  it('takes a recording that is played again for a restart', () => {
    const twice = [...tens(0, 200), ...tens(0, 200)];
    expect(run(twice)).toEqual({ ...clean, starts: twice, restarts: [0] });
  });

  it.for([200, 2000])('does not take resent copies of the first messages for a restart at %i', (at) => {
    const discards = Array(3).fill('duplicate');
    expect(run([...tens(0, at), 0, 10, 20, at])).toEqual({ ...clean, starts: tens(0, at + 10), discards });
  });

  it('follows a restart that is a single message, but not its copy', () => {
    expect(run([0, message(0, 1), message(0, 1), message(0, 2)])).toEqual({
      ...clean,
      starts: [0, 0, 0],
      restarts: [0, 0],
      discards: ['duplicate'],
    });
  });

  it('follows a restart that begins with the same values as soon as they differ', () => {
    expect(run([...tens(0, 200), 0, 10, message(20, 1)]).starts.slice(20)).toEqual([0, 10, 20]);
  });

  it('accounts for every sample, however messages are lost, repeated and delayed', () => {
    const copies = fc.array(fc.nat(4), { maxLength: 3 });
    fc.assert(
      fc.property(fc.array(copies, { minLength: 20, maxLength: 200 }), (delays) => {
        const arrivals = delays.flatMap((each, n) => each.map((delay) => ({ at: n + delay, start: 1010 + 10 * n })));
        const end = 1010 + 10 * delays.length;
        const sent = [1000, ...arrivals.sort((a, b) => a.at - b.at).map(({ start }) => start), end, end + 10];
        const { starts, lost, restarts } = run(sent);
        expect(restarts).toEqual([]);
        expect(starts).toEqual([...new Set(starts)].sort((a, b) => a - b));
        expect(10 * starts.length + lost).toBe(end + 20 - 1000);
      }),
      { numRuns: 300 },
    );
  });
});
