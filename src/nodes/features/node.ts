import { z } from 'zod';
import { OptionError, parseOptions } from '../../core/options.js';
import { suggest } from '../../core/suggest.js';
import { defineNode, type NodeDefinition } from '../definition.js';
import type { Feature, FeatureDefinition, FeatureSpec } from './definition.js';
import { features } from './features.js';
import { FeaturePlan } from './plan.js';

/** The `features` node of graphs, knowing these features. A later definition replaces an earlier one of its type. */
export function featuresNode(definitions: readonly FeatureDefinition[]): NodeDefinition {
  const known = new Map(definitions.map((definition) => [definition.type, definition]));

  function definitionOf(type: unknown): FeatureDefinition {
    if (typeof type !== 'string') {
      throw new OptionError([], 'expected the name of a feature, such as rms, or { type: ar, order: 4 }');
    }
    const definition = known.get(type);
    if (!definition) throw new OptionError([], `unknown feature "${type}". ${suggest(type, [...known.keys()])}`);
    return definition;
  }

  // A union can only say that nothing matched, so each entry is first checked against the feature that it names.
  function checked(entry: unknown, context: z.RefinementCtx): unknown {
    const spec = toSpec(entry);
    const { type, ...options } = spec;
    try {
      const definition = definitionOf(type);
      parseOptions(definition.options, options, definition.type);
    } catch (error) {
      if (!(error instanceof OptionError)) throw error;
      context.addIssue({ code: 'custom', message: error.message, path: [...error.path], continue: false });
    }
    return spec;
  }

  function create(entries: readonly unknown[]): Feature[] {
    return entries.map(toSpec).map(({ type, ...options }) => definitionOf(type)(options as never));
  }

  const withOptions = [...known.values()].map(({ type, summary, options }) =>
    z.strictObject({ type: z.literal(type), ...options.shape }).describe(summary),
  );
  const entry = z.preprocess(checked, z.union([z.enum([...known.keys()]), ...withOptions]));
  return defineNode({
    type: 'features',
    summary: 'Describes each window by features of its channels.',
    input: 'windows',
    output: 'features',
    options: z.strictObject({
      features: z
        .array(entry, 'expected a list, such as [mav, wl]')
        .min(1, 'expected at least one feature')
        .describe('Each is a name, such as mav, or has options: { type: ar, order: 4 }.'),
    }),
    check(options, { stream, windowSamples }) {
      if (stream && windowSamples !== undefined) new FeaturePlan(create(options.features), stream, windowSamples);
      return undefined;
    },
    operator: (options) => features(create(options.features)),
  });
}

/** The long form of a name, of a `Feature`, or of what already has that form. */
function toSpec(entry: unknown): Partial<FeatureSpec> {
  if (typeof entry === 'string') return { type: entry };
  if (typeof entry !== 'object' || entry === null) return {};
  return 'toJSON' in entry && typeof entry.toJSON === 'function' ? entry.toJSON() : { ...entry };
}
