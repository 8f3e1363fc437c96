import { configure } from 'rxjs-marbles';
import { expect } from 'vitest';

export const { marbles } = configure({
  frameworkMatcher: true,
  assertDeepEqual: (actual, expected) => expect(actual).toEqual(expected),
});

/**
 * The marble test that every operator shares: it passes on completion and errors, and lets go of its source when
 * unsubscribed. `item` is an input that gives no output, or whose output is `output`.
 */
export function lifecycle(operator, item, output?) {
  const emitted = output === undefined ? '-' : 'x';
  return marbles((m) => {
    const values = { x: output };
    m.expect(m.cold('-a-|', { a: item }).pipe(operator)).toBeObservable(`-${emitted}-|`, values);
    m.expect(m.cold('-a-#', { a: item }).pipe(operator)).toBeObservable(`-${emitted}-#`, values);
    const endless = m.cold('-a----', { a: item });
    m.expect(endless.pipe(operator), '^--!').toBeObservable(`-${emitted}-`, values);
    m.expect(endless).toHaveSubscriptions('^--!');
  });
}
