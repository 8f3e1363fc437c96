import { expect, test } from 'vitest';
import { join } from '../../../src/index.js';
import { alignByTime } from '../../../src/nodes/fuse/align-by-time.js';
import { testFeatures } from '../../../src/testing/index.js';
import { lifecycle, marbles } from '../../support/marbles.js';
import { through } from '../../support/signals.js';

const emg = [0, 1, 2, 3].map((seq) => testFeatures(seq, { emg: seq }));
const eeg = [0, 1, 2, 3].map((seq) => testFeatures(seq, { eeg: -seq }));
const both = [0, 1, 2, 3].map((seq) => testFeatures(seq, { emg: seq, eeg: -seq }));
const joined = (left, right, expected) =>
  marbles((m) =>
    m.expect(join([m.cold(left, { ...emg }), m.cold(right, { ...eeg })])).toBeObservable(expected, { ...both }),
  );

test(
  'passes on the end, errors and unsubscription',
  lifecycle((source) => join([source]), emg[0], emg[0]),
);
test('waits for the later input', joined('012-----3|', '---0-12-3|', '---0-12-3|'));
test('passes over windows that one input lost', joined('0123|', '0--3|', '0--3|'));
test('fails when either input does', joined('0123|', '0-#', '0-#'));
test('does not join windows of two recordings', joined('0123-0-1|', '0-----01|', '0-----01|'));

test('numbers the inputs where names clash', () => {
  expect(through([emg[1]], (source) => join([source, source]))[0].names).toEqual(['1.emg', '2.emg']);
});

test(
  'lets only so many windows wait',
  marbles((m) => {
    const inputs = [m.cold('0123|', { ...emg }), m.cold('----0123|', { ...eeg })];
    m.expect(alignByTime(inputs, 2)).toBeObservable('------23|', { 2: [emg[2], eeg[2]], 3: [emg[3], eeg[3]] });
  }),
);
