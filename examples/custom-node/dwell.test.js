// node --test dwell.test.js
import { deepStrictEqual } from 'node:assert';
import { test } from 'node:test';
import { testDecision } from 'myoflow/testing';
import { configure } from 'rxjs-marbles';
import { dwell } from './dwell.js';

const { marbles } = configure({ frameworkMatcher: true, assertDeepEqual: deepStrictEqual });

const fist = (seq) => testDecision(seq, { fist: 0.9, open: 0.1 });
const open = (seq) => testDecision(seq, { fist: 0.2, open: 0.8 });
const withheld = (decision) => ({ ...decision, label: null });

test(
  'a label passes from its second time in a row',
  marbles((m) => {
    const source = m.cold('a-b-c|', { a: fist(0), b: fist(1), c: open(2) });
    m.expect(source.pipe(dwell(2))).toBeObservable('a-b-c|', {
      a: withheld(fist(0)),
      b: fist(1),
      c: withheld(open(2)),
    });
  }),
);

test(
  'a gap starts the count again, and an error passes',
  marbles((m) => {
    const source = m.cold('a-b#', { a: fist(0), b: fist(7) });
    m.expect(source.pipe(dwell(2))).toBeObservable('a-b#', { a: withheld(fist(0)), b: withheld(fist(7)) });
  }),
);

test(
  'it lets go of its source',
  marbles((m) => {
    const source = m.cold('a----', { a: fist(0) });
    m.expect(source.pipe(dwell(1)), '^-!').toBeObservable('a-', { a: fist(0) });
    m.expect(source).toHaveSubscriptions('^-!');
  }),
);
