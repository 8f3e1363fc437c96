import { from, lastValueFrom, toArray } from 'rxjs';
import { expect, it } from 'vitest';
import { sampleBlock } from '../../../src/core/blocks.js';
import { features } from '../../../src/nodes/features/features.js';
import { ar, mav, rms, wamp, wl, zc } from '../../../src/nodes/features/index.js';
import { lifecycle, marbles } from '../../support/marbles.js';
import { vectorOf, windowOf } from './windows.js';

const rows = [
  [1, -2, 0],
  [-3, 2, 6],
  [2, 2, 3],
];
const a = { ...windowOf(rows), seq: 7, bridged: true };
const x = {
  seq: 7,
  t: 0.003,
  bridged: true,
  names: ['ch1.mav', 'ch2.mav', 'ch3.mav'],
  values: Float64Array.of(2, 2, 3),
};

it('passes on values, completion, errors and unsubscription', lifecycle(features([mav()]), a, x));

it(
  'follows a change of stream and of window length',
  marbles((m) => {
    const b = windowOf([[-5]], 1000, ['flexor']);
    const y = { seq: 0, t: 0.001, bridged: false, names: ['flexor.mav'], values: Float64Array.of(5) };
    m.expect(m.cold('aba|', { a, b }).pipe(features([mav()]))).toBeObservable('xyx|', { x, y });
  }),
);

it('shares one list of names, and overwrites neither windows nor earlier vectors', async () => {
  const doubled = { ...a, data: a.data.map((value) => 2 * value) };
  const [first, second] = await lastValueFrom(from([a, doubled]).pipe(features([mav()]), toArray()));
  expect(second.names).toBe(first.names);
  expect([...first.values, ...second.values]).toEqual([2, 2, 3, 4, 4, 6]);
  expect([...a.data]).toEqual(rows.flat());
});

it(
  'keeps interleaved subscriptions apart',
  marbles((m) => {
    const operator = features([mav()]);
    const b = windowOf(rows.with(0, [4, -2, 0]), 1000, ['u', 'v', 'w']);
    const y = { ...x, seq: 0, bridged: false, names: ['u.mav', 'v.mav', 'w.mav'], values: Float64Array.of(3, 2, 3) };
    m.expect(m.cold('a-a-|', { a }).pipe(operator)).toBeObservable('x-x-|', { x });
    m.expect(m.cold('-b-b|', { b }).pipe(operator)).toBeObservable('-y-y|', { y });
  }),
);

it('gives different channels different features, in the order of the channels', () => {
  const list = [wl({ channels: ['z', 1] }), mav({ channels: ['y'] }), zc()];
  const { names, values } = vectorOf(list, windowOf(rows, 1000, ['x', 'y', 'z']));
  expect(names).toEqual(['x.wl', 'x.zc', 'y.mav', 'y.zc', 'z.wl', 'z.zc']);
  expect([...values]).toEqual([9, 2, 2, 1, 9, 0]);
});

it('numbers a feature that a channel has twice', () => {
  const list = [wamp(), wamp({ threshold: 4 }), ar({ order: 1 }), ar({ order: 2 })];
  const { names, values } = vectorOf(list, a);
  expect(names.slice(0, 5)).toEqual(['ch1.wamp', 'ch1.wamp_2', 'ch1.ar.1', 'ch1.ar_2.1', 'ch1.ar_2.2']);
  expect([...values.slice(0, 2)]).toEqual([2, 1]);
});

it('refuses what is not a list of features, and what is not a window', () => {
  for (const list of [[], [rms], ['rms'], rms()]) expect(() => features(list)).toThrow('as in [rms(), wl()]');
  expect(() => vectorOf([rms()], sampleBlock(a.stream, 0, rows))).toThrow('Put slidingWindow before it');
  expect(() => vectorOf([rms()], { ...a, length: 2 })).toThrow('window 7 has 9 values, expected 6');
});
