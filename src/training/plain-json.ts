import { MyoflowError } from '../core/errors.js';

/** Returns what a node learned, unless a model file would change it: it would then score well, and fail once saved. */
export function requirePlainJson(learned: unknown): unknown {
  const fault = learned === undefined ? 'nothing' : faultIn(learned);
  if (fault === undefined) return learned;
  throw new MyoflowError(
    `it learned ${fault}, which a model file cannot hold. Return only objects, arrays, text and finite numbers.`,
  );
}

function faultIn(value: unknown): string | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : String(value);
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return undefined;
  if (typeof value !== 'object') return `a value of type ${typeof value}`;
  const isList = Array.isArray(value);
  if (!isList && ![Object.prototype, null].includes(Object.getPrototypeOf(value))) return `a ${value.constructor.name}`;
  for (const part of isList ? value : Object.values(value).filter((field) => field !== undefined)) {
    const fault = faultIn(part);
    if (fault) return fault;
  }
  return undefined;
}
