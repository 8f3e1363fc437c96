import { map } from 'rxjs';
import { expect, test } from 'vitest';
import { majorityVote, probabilityAverage } from '../../../src/index.js';
import { testDecision } from '../../../src/testing/index.js';
import { lifecycle, marbles } from '../../support/marbles.js';
import { through } from '../../support/signals.js';

const decision = (seq, label) => testDecision(seq, { a: 0.1, b: 0.1, c: 0.1, [label]: 0.8 });

/** The frame of a marble is its window's number, so a `-` is a gap. */
const votes = (size, input, expected) =>
  marbles((m) => {
    const decisions = m.cold(input).pipe(map((label) => decision(m.scheduler.now(), label)));
    m.expect(
      decisions.pipe(
        majorityVote(size),
        map(({ label }) => label),
      ),
    ).toBeObservable(expected);
  });

test('passes on the end, errors and unsubscription', lifecycle(majorityVote(3), decision(0, 'a'), decision(0, 'a')));
test('outvotes a blip, and follows a change', votes(3, 'aabaabbb|', 'aaaaaabb|'));
test('a tie keeps the current winner', votes(4, 'bbaaabbb|', 'bbbbaaab|'));
test('a three-way tie does too', votes(3, 'aabcc|', 'aaaac|'));
test('a gap starts a new vote', votes(5, 'aaa-b|', 'aaa-b|'));

test('keeps the raw label, and gives the confidence of the label that won', () => {
  const [, , last] = through([decision(0, 'a'), decision(1, 'a'), decision(2, 'b')], majorityVote(3));
  expect(last).toMatchObject({ label: 'a', raw: 'b', confidence: 0.1 });
});

test.for([majorityVote, probabilityAverage])(
  '%o passes on the decision to stop, and then starts afresh',
  (smoother) => {
    const stop = { ...decision(2, 'a'), label: null, confidence: 0, reason: 'no-signal' };
    const smoothed = through([decision(0, 'a'), decision(1, 'a'), stop, decision(2, 'b')], smoother(5));
    expect(smoothed.slice(2)).toEqual([stop, decision(2, 'b')]);
  },
);
