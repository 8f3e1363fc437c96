// What the definitions of nodes, features and classifiers have in common.
import { z } from 'zod';
import { parseOptions } from '../core/options.js';

const WORD = 'expected a word, such as "peak"';

export const NO_OPTIONS = z.strictObject({});

export const functionPart = z.custom((value) => typeof value === 'function', 'expected a function');

const commonParts = z.looseObject({
  type: z.string(WORD).regex(/^[A-Za-z][\w-]*$/, WORD),
  options: z
    .custom((value) => value instanceof z.ZodObject, 'expected a schema. Declare them with z.strictObject.')
    .optional(),
  learned: z.custom((value) => value instanceof z.ZodType, 'expected a schema, such as z.array(z.number())').optional(),
});

/** Makes the check that refuses a definition that cannot work. Plugins are often JavaScript, which no compiler has seen. */
export function partsChecker(definer: string, own: z.ZodRawShape): (parts: unknown) => void {
  const ownParts = z.looseObject(own);
  return (parts) => {
    const { type } = parseOptions(commonParts, parts, definer);
    parseOptions(ownParts, parts, `${definer} "${type}"`);
  };
}

/** The schema of a definition's options, made to refuse a misspelt one rather than drop it. */
export function strictOptions<Options extends z.ZodObject>(options: Options | undefined): Options {
  return (options?.strict() ?? NO_OPTIONS) as z.ZodObject as Options;
}
