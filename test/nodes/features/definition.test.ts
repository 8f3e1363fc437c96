import { expect, it } from 'vitest';
import { z } from 'zod';
import { defineFeature } from '../../../src/nodes/features/definition.js';
import { ar, mav, wl } from '../../../src/nodes/features/index.js';
import { valuesOf, vectorOf, windowOf } from './windows.js';

const window = windowOf([
  [3, -1],
  [1, -4],
  [2, -2],
]);
const own = (compute) => defineFeature({ type: 'own', compute })();

it('serialises a feature to its form in a graph, and checks its options', () => {
  expect(JSON.stringify([ar(), mav({ channels: [2] })])).toBe(
    '[{"type":"ar","order":4},{"type":"mav","channels":[2]}]',
  );
  expect(() => ar({ oder: 2 })).toThrow('ar: unknown option "oder". Did you mean "order"?');
});

it("runs a user's feature on each channel, with the rate and its options", () => {
  const scaled = defineFeature({
    type: 'scaled',
    options: z.object({ gain: z.number().default(2) }),
    compute: (samples, { rate }, { gain }) => [gain * Math.max(...samples), rate],
  });
  const { names, values } = vectorOf([scaled(), own((samples) => samples[0])], window);
  expect(names.slice(0, 4)).toEqual(['ch1.scaled.1', 'ch1.scaled.2', 'ch1.own', 'ch2.scaled.1']);
  expect([...values]).toEqual([6, 1000, 3, -2, 1000, -1]);
  expect(() => scaled({ gian: 1 })).toThrow('Did you mean "gain"?');
});

it('lets it change its samples, and run other features', () => {
  const nested = own((samples) => valuesOf(wl(), [...samples.sort()])[0]);
  expect([...vectorOf([mav(), nested, wl()], window).values]).toEqual([2, 2, 3, 7 / 3, 3, 5]);
});

it('passes on a value that is not finite', () => {
  expect([...vectorOf([own(() => Number.NaN)], window).values]).toEqual([Number.NaN, Number.NaN]);
});

it.each([
  [() => undefined, 'returned undefined; expected a number'],
  [() => ['1'], 'returned a list with string'],
  [() => [], 'returned an empty list'],
  [(samples) => (samples[0] > 0 ? [1, 2] : 1), 'returned one number after a list of 2'],
  [() => JSON.parse('{'), 'feature "own": '],
])('names a feature that misbehaves (%#)', (compute, message) => {
  expect(() => vectorOf([own(compute)], window)).toThrow(message);
});

it('refuses a definition that cannot work', () => {
  const compute = () => 0;
  expect(() => defineFeature({ type: 'a.b', compute })).toThrow('expected a word');
  expect(() => defineFeature({ type: 'peak' })).toThrow('compute: expected a function');
  expect(() => defineFeature({ type: 'peak', compute, options: z.object({ type: z.string() }) })).toThrow('Rename');
  expect(() => defineFeature({ type: 'peak', compute, options: { gain: z.number() } })).toThrow('z.strictObject');
});
