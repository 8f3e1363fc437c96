import { MyoflowError } from '../../core/errors.js';
import type { FeatureVector } from '../../core/types.js';
import { type FeatureRuns, wrongLength } from './examples.js';

// A graph always gives its features in one order, so names stay out of what is learned and saved.
const fittedNames = new WeakMap<object, readonly string[] | undefined>();

/** Returns a reducer or a classifier, and remembers the names of the features that it was fitted on. */
export function fittedOn<Fitted extends object>(runs: FeatureRuns, fitted: Fitted): Fitted {
  fittedNames.set(fitted, runs.find(({ items }) => items.length > 0)?.items[0].names);
  return fitted;
}

/** Makes the check that refuses a vector of another `length`, or with the features of `fitted` in another order. */
export function vectorCheck(owner: string, fitted: object, length: number): (vector: FeatureVector) => void {
  const expected = fittedNames.get(fitted);
  let passed: readonly string[] | undefined;
  return (vector) => {
    const { values, names } = vector;
    if (values.length !== length) throw wrongLength(owner, vector, length);
    if (!expected || names === passed) return;
    const moved = names.findIndex((name, j) => name !== expected[j]);
    if (moved >= 0 && areAmong(names, expected)) {
      throw new MyoflowError(
        `${owner}: feature ${moved + 1} is ${names[moved]}, but was ${expected[moved]} in training. Keep their order.`,
      );
    }
    passed = names;
  };
}

function areAmong(names: readonly string[], others: readonly string[]): boolean {
  const known = new Set(others);
  return names.every((name) => known.has(name));
}
