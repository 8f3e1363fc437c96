import { expect, test } from 'vitest';
import { confusionMatrices } from '../../src/report/confusion.js';
import { decisionStream, errorStrip } from '../../src/report/decision-stream.js';
import { graphDrawing } from '../../src/report/graph-drawing.js';
import { html } from '../../src/report/html.js';
import { traceOf } from '../../src/report/trace.js';
import { scoreTracks } from '../../src/training/scoring/metrics.js';

const pathOf = ({ text }, name) => new RegExp(`class="${name}" d="([^"]*)"`).exec(text)[1];
const timeline = (recording, t, labels) => ({ recording, t, truth: [...labels], label: [...labels] });

test('values stay text, and markup stays markup', () => {
  const { text } = html`<p title="${'"&'}">${['<b>', html`<i>`, false, undefined, 0]}</p>`;
  expect(text).toBe('<p title="&#34;&#38;">&#60;b&#62;<i>0</p>');
});

test('a trace has each window once, by recording and time, whichever folds tested it', () => {
  const folds = [
    { timelines: [timeline('take10', [1], 'd'), timeline('take2', [2, 2.5], 'bc')] },
    { timelines: [timeline('take2', [1, 2], 'ax')] },
  ];
  expect(traceOf({ folds })).toEqual({ truth: [...'abcd'], decided: [...'abcd'], starts: [0, 3], step: 0.5 });
  expect(traceOf({ folds: [{}] })).toBeUndefined();
});

test('the truth and the decisions lie in their lanes', () => {
  const trace = { truth: [...'aaabb'], decided: ['a', 'a', 'b', 'b', null], starts: [0], step: 1 };
  const stream = decisionStream(trace, ['a', 'b']);
  expect(['truth', 'hit', 'miss'].map((name) => pathOf(stream, name))).toEqual([
    'M0 0h3M3 1h2',
    'M0 0h2M3 1h1',
    'M2 1h1M4 2h1',
  ]);
  expect(stream.text).toContain('<span style="left:40%">2 s</span>');
  expect(errorStrip(trace).text).toContain('d="M0 20V20H2V0H3V20H4V0H5V20z"');
});

test('a very long stream is cut, and says so', () => {
  const truth = Array(500_000).fill('a');
  const { text } = decisionStream({ truth, decided: truth, starts: [0], step: 0.05 }, ['a']);
  expect(text).toContain('Only the first 36,000 of 500,000 windows');
});

test('a matrix gives shares of each true class, rejected windows included', () => {
  const truth = [...Array(1000).fill('a'), ...'bbbb'];
  const score = (decided) => scoreTracks([{ truth, decided }], ['a', 'b']);
  const final = score([...Array(999).fill('a'), 'b', 'a', 'b', null, null]);
  const { text } = confusionMatrices({ ...score(truth), smoothed: final });
  const rows = [...text.matchAll(/<th scope="row">.*?<\/tr>/g)].map(([row]) =>
    [...row.matchAll(/>([^<]*)<\/td>/g)].map(([, cell]) => cell),
  );
  expect(rows).toEqual([
    ['100', '', ''],
    ['', '100', ''],
    ['99', '·', ''],
    ['25', '25', '50'],
  ]);
});

test('an arrow that skips a row passes beside its boxes', () => {
  const box = (name, ...inputs) => ({ name, title: name, lines: [], inputs });
  const { text } = graphDrawing([box('a'), box('b', 'a'), box('c', 'b', 'a')]);
  const middles = [...text.matchAll(/<text x="([-\d]+)"/g)].map(([, x]) => Number(x));
  expect(middles).toEqual([0, -97, 0]);
  expect(text).toContain('<path d="M97 ');
});
