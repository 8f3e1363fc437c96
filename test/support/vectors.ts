import { readFileSync } from 'node:fs';
import { from } from 'rxjs';
import { expect } from 'vitest';

/** Generated features with four classes, and the results of scikit-learn on them. */
export const reference = JSON.parse(
  readFileSync(new URL('../fixtures/classifiers/expected.json', import.meta.url), 'utf8'),
);

export function vector(values, seq = 0) {
  const names = values.map((_, j) => `f${j + 1}`);
  return { seq, t: seq / 20, bridged: false, names, values: Float64Array.from(values) };
}

/** One run for each label. */
export function runsOf(rows, labels) {
  return [...new Set(labels)].map((label) => ({
    label: String(label),
    items: rows.filter((_, i) => labels[i] === label).map(vector),
  }));
}

/** What an operator makes of feature vectors, which may be given as plain rows. */
export function outputs(operator, items) {
  const results = [];
  let failure: unknown;
  from(items.map((item, seq) => (Array.isArray(item) ? vector(item, seq) : item)))
    .pipe(operator)
    .subscribe({ next: (result) => results.push(result), error: (error) => (failure = error) });
  if (failure) throw failure;
  return results;
}

export function expectRowsClose(actual, expected, tolerance) {
  expect(actual.map((row) => row.length)).toEqual(expected.map((row) => row.length));
  const errors = expected.flatMap((row, i) => Array.from(row, (value, j) => Math.abs(actual[i][j] - value)));
  expect(Math.max(...errors)).toBeLessThan(tolerance);
}

/** Copies of JSON data, each with one list shortened or lengthened, or with one number in it replaced by null. */
export function* damaged(data) {
  if (Array.isArray(data) && data.length > 0) {
    yield data.slice(0, -1);
    yield [];
    yield [...data, data[0]];
    for (const first of damaged(data[0])) yield [first, ...data.slice(1)];
    if (typeof data[0] === 'number') yield [null, ...data.slice(1)];
  } else if (data && typeof data === 'object') {
    for (const key of Object.keys(data)) for (const value of damaged(data[key])) yield { ...data, [key]: value };
  }
}
