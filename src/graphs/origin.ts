import type { z } from 'zod';
import { errorAt } from '../core/errors.js';
import { OptionError, parseOptions } from '../core/options.js';

/** Names the place of a part of a document: `graph.yaml line 12`. */
export type Locator = (path: readonly PropertyKey[]) => string;

// Kept beside the data rather than in it, so that a graph stays plain data.
const origins = new WeakMap<object, Locator>();

export function rememberOrigin<Data extends object>(data: Data, locate: Locator): Data {
  origins.set(data, locate);
  return data;
}

/** Where the parts of `data` came from; `fallback` if it was not read from a file. */
export function originOf(data: object, fallback: string): Locator {
  return origins.get(data) ?? (() => fallback);
}

/** Checks a part of a document against its schema. A mistake is reported at the line of the option. */
export function parseAt<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  owner: string,
  locate: Locator,
): z.output<Schema> {
  try {
    return parseOptions(schema, value, owner);
  } catch (error) {
    throw errorAt(locate(error instanceof OptionError ? error.path : []), error);
  }
}
