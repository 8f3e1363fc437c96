import { firstValueFrom, of } from 'rxjs';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { streamInfo } from '../../../src/core/blocks.js';
import { parseOptions } from '../../../src/core/options.js';
import { defineFeature } from '../../../src/nodes/features/definition.js';
import { FEATURES, zc } from '../../../src/nodes/features/index.js';
import { featuresNode } from '../../../src/nodes/features/node.js';
import { windowOf } from './windows.js';

const peak = defineFeature({ type: 'peak', compute: (samples) => Math.max(...samples) });
const node = featuresNode([...FEATURES, peak]);
const parse = (features) => parseOptions(node.options, { features }, 'features');
const check = (features, rate = 200, windowSamples = 30) =>
  node.check(parse(features), { stream: streamInfo({ rate, channels: ['flexor', 'extensor'] }), windowSamples });

it('parses to plain JSON with the defaults, which parses to itself', () => {
  const { features } = parse(['mav', { type: 'ar', channels: ['flexor'] }, zc()]);
  expect(features).toStrictEqual([
    { type: 'mav' },
    { type: 'ar', order: 4, channels: ['flexor'] },
    { type: 'zc', threshold: 0 },
  ]);
  const every = parse(FEATURES.map(({ type }) => type));
  expect(parse(JSON.parse(JSON.stringify(every.features)))).toStrictEqual(every);
});

it("runs built-in features beside a user's", async () => {
  const vector = await firstValueFrom(of(windowOf([[1], [5]])).pipe(node.operator(parse(['wl', 'peak']))));
  expect(vector).toMatchObject({ names: ['ch1.wl', 'ch1.peak'], values: Float64Array.of(4, 5) });
});

it('has a JSON Schema with the names and the options', () => {
  const [names, ...objects] = z.toJSONSchema(node.options, { io: 'input' }).properties.features.items.anyOf;
  expect(names.enum).toContain('peak');
  expect(objects.find(({ properties }) => properties.type.const === 'ar').properties.order.default).toBe(4);
});

it.each([
  [['mav', 'rsm'], 'features[1]: unknown feature "rsm". Did you mean "rms"?'],
  [[{ type: 'ar', oder: 3 }], 'Did you mean "order"?'],
  [[{ type: 'ar', order: 0 }], '"order" is 0'],
  [[{ ar: { order: 3 } }], 'or { type: ar, order: 4 }'],
  [[null], 'expected the name of a feature'],
  [[], 'expected at least one feature'],
  [[{ type: 'bandPower', bands: [[13, 8]] }], 'low below high'],
  [[{ type: 'ar', order: 30 }], 'feature "ar": needs windows of at least 31 samples, but they have 30 at 200 Hz'],
  [[{ type: 'bandPower', bands: [[60, 120]] }], 'above half the rate, 100 Hz'],
  [['bandPower'], 'a frequency every 6.25 Hz, and none in the band from 1 to 4 Hz'],
  [[{ type: 'mav', channels: ['flexer'] }], 'Did you mean "flexor"?'],
  [[{ type: 'mav', channels: [3] }], 'It has 1 to 2.'],
  [['mav', { type: 'mav', channels: [2] }], 'listed twice with the same options for channel "extensor"'],
])('refuses %j before data flows', (features, message) => {
  expect(() => check(features)).toThrow(message);
});

it.each([2000, 1000, 200, 100, 50])('accepts every EMG feature on 150 ms at %i Hz', (rate) => {
  const types = FEATURES.map(({ type }) => type).filter((type) => type !== 'bandPower');
  expect(() => check(types, rate, Math.round(0.15 * rate))).not.toThrow();
});
