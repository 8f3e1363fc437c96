import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { MyoflowError, parseModel, stringifyModel, train } from '../../src/index.js';
import { recordings } from '../support/signals.js';

let text: string;
beforeAll(async () => {
  text = stringifyModel(await train('hudgins', recordings()));
});

/** With no checksum, so that only the checks of content stand in the way. */
const edited = (edit) => {
  const { checksum: _, ...content } = JSON.parse(text);
  edit(content);
  return JSON.stringify(content);
};

test('the same data gives the same file', async () => {
  expect(stringifyModel(await train('hudgins', recordings()))).toBe(text);
});

test('reads a file that a tool has reformatted and reordered', () => {
  const reordered = Object.fromEntries(Object.entries(JSON.parse(text)).reverse());
  expect(stringifyModel(parseModel(JSON.stringify(reordered, null, 4)))).toBe(text);
});

test('takes a deliberate edit once the checksum is gone', () => {
  expect(() => parseModel(text.replace('"size":5', '"size":3'))).toThrow('delete the "checksum" line');
  expect(parseModel(edited((model) => Object.assign(model.graph.nodes[3], { size: 3 }))).graph.nodes[3].size).toBe(3);
});

test.for([
  ['a newer version', (model) => Object.assign(model, { version: 2 }), /version 2 is newer/],
  ['nothing learned', (model) => Object.assign(model, { learned: {} }), /damaged: what node "lda" learned is missing/],
  ['a lost feature', (model) => model.graph.nodes[1].features.pop(), /damaged: .*12 features, expected 16/],
  ['a lost channel', (model) => model.streams[0].channels.pop(), /damaged/],
  ['a lost label', (model) => model.labels.pop(), /damaged: its labels/],
  ['no streams', (model) => model.streams.pop(), /damaged: its streams/],
  ['a rate of zero', (model) => Object.assign(model.streams[0], { rate: 0 }), /damaged: the rate is 0/],
])('refuses %s', ([, edit, message]) => {
  expect(() => parseModel(edited(edit), { name: 'hand.json' })).toThrow(message);
});

test('refuses what is not a model', () => {
  expect(() => parseModel('{"nodes": []}', { name: 'g.json' })).toThrow('g.json: not a myoflow model');
});

test('a cut or a changed character is an error, or changes nothing', () => {
  fc.assert(
    fc.property(fc.nat(text.length - 3), fc.constantFrom(...'017-e",]x'), (at, character) => {
      expect(() => parseModel(text.slice(0, at))).toThrow(MyoflowError);
      let read = text;
      try {
        read = stringifyModel(parseModel(text.slice(0, at) + character + text.slice(at + 1)));
      } catch (error) {
        expect(error).toBeInstanceOf(MyoflowError);
      }
      expect(read).toBe(text);
    }),
    { numRuns: 300 },
  );
});

test('refuses to write a model that was not awaited', () => {
  expect(() => stringifyModel(Promise.resolve(parseModel(text)))).toThrow('Is an await missing?');
});
