import { Ajv } from 'ajv';
import { identity } from 'rxjs';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { planGraph } from '../../src/graphs/check-graph.js';
import { graphJsonSchema } from '../../src/graphs/json-schema.js';
import { explicitGraph } from '../../src/graphs/plan.js';
import { defineFeature, defineNode, GRAPH_NAMES, readyMadeGraph } from '../../src/index.js';
import { cliError, cliOutput } from '../support/cli.js';
import { scratchFile } from '../support/scratch.js';

const compile = (schema) => new Ajv({ strictTuples: false }).compile(schema);
const validate = compile(graphJsonSchema());
const WINDOW = { type: 'slidingWindow', length: '150ms', step: '50ms' };
const chain = (features, ...more) => ({ nodes: [WINDOW, { type: 'features', features }, ...more] });

test.each(GRAPH_NAMES)('%s is valid, also with its defaults written out', (name) => {
  const graph = readyMadeGraph(name);
  for (const form of [graph, explicitGraph(planGraph(graph))]) {
    expect(validate(JSON.parse(JSON.stringify(form))), JSON.stringify(validate.errors)).toBe(true);
  }
});

test.each([
  ['no nodes', { nodes: [] }],
  ['an unknown key', { ...chain(['rms']), node: [] }],
  ['a stream twice', { ...chain(['rms']), streams: ['emg', 'emg'] }],
  ['an unknown type', chain(['rms'], { type: 'ldaa' })],
  ['an unknown bare type', chain(['rms'], 'ldaa')],
  ['no type', chain(['rms'], { size: 5 })],
  ['a bare type that needs options', { nodes: ['bandpass'] }],
  ['a missing option', { nodes: [{ type: 'bandpass', low: 20 }] }],
  ["another node's option", chain(['rms'], { type: 'lda', size: 5 })],
  ['an option out of range', chain(['rms'], { type: 'lda', shrinkage: 2 })],
  ['a duration with no unit', { nodes: [{ ...WINDOW, step: '50' }] }],
  ['an unknown feature', chain(['rsm'])],
  ["a feature's unknown option", chain([{ type: 'ar', ordre: 4 }])],
  ['an input that is no name', { nodes: [{ ...WINDOW, input: 1 }] }],
])('a graph with %s is refused, as myoflow itself refuses it', (_, graph) => {
  expect(validate(graph)).toBe(false);
  expect(() => planGraph(graph)).toThrow();
});

test('plugins are in it, whatever their options are made of', () => {
  const tree = z.strictObject({
    get children() {
      return z.array(tree).optional();
    },
  });
  const options = z.strictObject({ tree, hook: z.custom(() => true).optional() });
  const plugins = [
    defineFeature({ type: 'peak', compute: () => 1 }),
    defineNode({ type: 'mine', input: 'features', output: 'features', options, operator: () => identity }),
  ];
  const extended = compile(graphJsonSchema({ plugins }));
  const graph = (children) => chain(['peak'], { type: 'mine', tree: { children } });
  expect([validate(graph([{}])), extended(graph([{}])), extended(graph([{ leaf: 1 }]))]).toEqual([false, true, false]);
});

test('the command prints it, with plugins', async () => {
  const source =
    "import { defineFeature } from 'myoflow'; export default defineFeature({ type: 'one', compute: () => 1 });";
  const schema = JSON.parse(await cliOutput(['graphs', '--schema', '--plugin', scratchFile(source, 'one.mjs')]));
  expect(compile(schema)(chain(['one'], 'lda'))).toBe(true);
  expect(await cliError(['graphs', 'hudgins', '--schema'])).toContain('Leave out "hudgins"');
});
