import { Subject } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { classify, fitClassifier } from '../../../src/nodes/classify/classify.js';
import { defineClassifier } from '../../../src/nodes/classify/definition.js';
import { lda, svm } from '../../../src/nodes/classify/index.js';
import { classifierNode } from '../../../src/nodes/classify/node.js';
import { lifecycle, marbles } from '../../support/marbles.js';
import { outputs, runsOf, vector } from '../../support/vectors.js';

const runs = runsOf([[0], [1], [10], [11]], ['rest', 'rest', 'fist', 'fist']);

/** Takes the only feature as the probability of the first class, and records what it is asked to do. */
function spy({ sequence = false } = {}) {
  const calls = [];
  const fit = vi.fn(() => ({}));
  const scorer = vi.fn(() => ({
    score(features, probabilities) {
      calls.push(features[0]);
      probabilities.set([features[0], 1 - features[0]]);
    },
    ...(sequence && { reset: () => calls.push('reset') }),
  }));
  const options = z.strictObject({ past: z.int().default(3) });
  const pastWindows = ({ past }) => past;
  const definition = defineClassifier({
    type: 'spy',
    summary: '',
    options,
    learned: z.object({}),
    fit,
    scorer,
    pastWindows,
  });
  return { definition, calls, fit, scorer };
}

function decision(seq, label, confidence, probabilities) {
  const classes = ['fist', 'rest'];
  return {
    seq,
    t: seq / 20,
    bridged: false,
    label,
    raw: label,
    confidence,
    classes,
    probabilities: Float64Array.from(probabilities),
  };
}

describe('classify', async () => {
  const classifier = await fitClassifier(spy().definition(), runs);

  it(
    'passes on completion, errors and unsubscription',
    lifecycle(classify(classifier), vector([1]), decision(0, 'fist', 1, [1, 0])),
  );

  it(
    'decides on the likeliest class, and on the first of a tie',
    marbles((m) => {
      const source = m.cold('-a-b|', { a: vector([0.25], 0), b: vector([0.5], 1) });
      m.expect(source.pipe(classify(classifier))).toBeObservable('-x-y|', {
        x: decision(0, 'rest', 0.75, [0.25, 0.75]),
        y: decision(1, 'fist', 0.5, [0.5, 0.5]),
      });
    }),
  );

  it('refuses a vector of another length', () => {
    expect(() => outputs(classify(classifier), [[1], [1, 2]])).toThrow('spy: window 1 has 2 features, expected 1');
  });

  it('keeps what is not finite from the scorer, and resets it after that and after a gap', async () => {
    const { definition, calls } = spy({ sequence: true });
    const items = [
      vector([0], 4),
      vector([0.1], 5),
      vector([NaN], 6),
      vector([0.2], 7),
      vector([0.3], 9),
      vector([0.4], 0),
    ];
    const decisions = outputs(classify(await fitClassifier(definition(), runs)), items);
    expect(calls).toEqual([0, 0.1, 'reset', 0.2, 'reset', 0.3, 'reset', 0.4]);
    expect(decisions[2]).toEqual(decision(6, null, 0, [0, 0]));
  });

  it('gives each subscription its own scorer if that has state', async () => {
    const { definition, scorer, calls } = spy({ sequence: true });
    const operator = classify(await fitClassifier(definition(), runs));
    const sources = [new Subject(), new Subject()];
    for (const source of sources) source.pipe(operator).subscribe();
    for (const seq of [0, 1]) for (const source of sources) source.next(vector([0], seq));
    expect(calls).toEqual([0, 0, 0, 0]);
    expect(scorer).toHaveBeenCalledTimes(2);
    expect(scorer.mock.calls[0][0]).toBe(scorer.mock.calls[1][0]);
  });
});

describe('fitClassifier', () => {
  it('sorts classes in natural order', async () => {
    const labels = ['10', 'g10', '2', 'g9', '02', '1'];
    const { classes } = await fitClassifier(
      spy().definition(),
      runsOf(
        labels.map((_, i) => [i]),
        labels,
      ),
    );
    expect(classes).toEqual(['1', '02', '2', '10', 'g9', 'g10']);
  });

  it('leaves out what is not finite with a warning, and numbers runs and groups', async () => {
    const { definition, fit } = spy();
    const warn = vi.fn();
    const [a, b, c, d] = runsOf([[1], [NaN], [2], [3], [4], [5], [Infinity]], [...'aaabbcd']);
    await fitClassifier(definition(), [{ ...a, group: 1 }, b, { ...c, group: 1 }, d], { warn, seed: 9 });
    const [examples, , context] = fit.mock.calls[0];
    expect([examples.x, examples.y, examples.run, examples.group].map((list) => [...list])).toEqual([
      [1, 2, 3, 4, 5],
      [0, 0, 1, 1, 2],
      [0, 1, 2, 2, 3],
      [0, 0, 1, 1, 0],
    ]);
    expect(context.seed).toBe(9);
    expect(warn.mock.calls.flat()).toEqual([
      'spy: left out 2 of 7 training windows, whose features are not finite (f1 is NaN in window 1)',
      'spy: class "d" has no usable window, and is left out',
    ]);
  });

  it.each([
    [[runs[0]], 'lda: the training data has only one class, "rest"'],
    [[], 'lda: there are no windows to train on'],
    [runsOf([[NaN], [NaN]], [0, 1]), 'no training window has finite features'],
    [runsOf([[1], [1, 2]], [0, 1]), 'has 2 features, expected 1'],
    [runsOf([[], []], [0, 1]), 'the windows have no features'],
    [runsOf([[1e200], [-1e200]], [0, 1]), 'feature 1 varies by more than'],
  ])('names what is wrong with the data (%#)', async (given, message) => {
    await expect(fitClassifier(lda(), given)).rejects.toThrow(message);
  });

  it('names what is wrong with the options', () => {
    expect(() => lda({ shrinkge: 1 })).toThrow('Did you mean "shrinkage"?');
    expect(() => lda({ shrinkage: 2 })).toThrow('lda: "shrinkage" is 2; expected a number from 0 to 1, or "auto"');
    expect(() => svm({ kernel: 'linear', gamma: 1 })).toThrow('svm: gamma: only the rbf kernel has one');
  });
});

describe('classifierNode', () => {
  it('adds the past windows of a sequence model to those of its input', () => {
    expect(classifierNode(spy().definition).check({ past: 3 }, { pastWindows: 2 })).toEqual({ pastWindows: 5 });
    expect(classifierNode(lda).check({}, {})).toBeUndefined();
  });

  it('unpacks the weights once for the same learned data and options', async () => {
    const { definition, scorer } = spy();
    const node = classifierNode(definition);
    const learned = await node.fit(runs, { past: 3 }, {});
    for (let device = 0; device < 3; device++) outputs(node.operator({ past: 3 }, learned), [[1]]);
    expect(scorer).toHaveBeenCalledTimes(1);
    outputs(node.operator({ past: 4 }, learned), [[1]]);
    expect(scorer).toHaveBeenLastCalledWith({}, { past: 4 });
  });
});
