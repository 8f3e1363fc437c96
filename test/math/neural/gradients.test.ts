import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Adam } from '../../../src/math/neural/adam.js';
import { LstmNetwork } from '../../../src/math/neural/lstm-network.js';
import { MlpNetwork } from '../../../src/math/neural/mlp-network.js';
import { Random } from '../../../src/math/random.js';

const torch = JSON.parse(readFileSync(new URL('../../fixtures/neural/torch.json', import.meta.url), 'utf8'));

function mlpCase() {
  const { sizes, x, labels, l2, weights } = torch.mlp;
  const network = new MlpNetwork(sizes, labels.length);
  network.parameters.write(weights);
  const batch = new Int32Array(labels.keys());
  return {
    network,
    inputs: labels.map((_, row) => x.slice(row * sizes.columns, (row + 1) * sizes.columns)),
    learn: () => network.learn(new Float32Array(x), new Int32Array(labels), batch, l2),
  };
}

function lstmCase(dropout = 0) {
  const { sizes, sequences, labels, weights } = torch.lstm;
  const network = new LstmNetwork(sizes, labels.length);
  network.parameters.write(weights);
  const batch = sequences.map((values, i) => ({ values: new Float32Array(values), label: labels[i] }));
  return { network, inputs: sequences, learn: () => network.learn(batch, dropout, new Random(1)) };
}

function largestDifference(found, expected) {
  expect(found.length).toBe(expected.length);
  return Math.max(...Array.from(expected, (value, i) => Math.abs(value - found[i])));
}

describe.each([
  ['mlp', mlpCase],
  ['lstm', lstmCase],
])('%s against PyTorch', (name, build) => {
  const expected = torch[name];

  test('gives the same probabilities', () => {
    const { network, inputs } = build();
    const probabilities = new Float64Array(expected.sizes.classes);
    inputs.forEach((input, i) => {
      network.score(new Float32Array(input), probabilities);
      expect(largestDifference(probabilities, expected.probabilities[i])).toBeLessThan(1e-6);
    });
  });

  test('gives the same loss and gradients', () => {
    const { network, learn } = build();
    expect(learn()).toBeCloseTo(expected.loss, 6);
    expect(largestDifference(network.parameters.read('gradients'), expected.gradients)).toBeLessThan(1e-7);
  });

  test('takes the same steps of Adam', () => {
    const { network, learn } = build();
    const adam = new Adam(network.parameters, expected.largestNorm);
    for (let step = 0; step < expected.steps; step++) {
      learn();
      adam.step();
    }
    expect(largestDifference(network.parameters.read('values'), expected.trained)).toBeLessThan(1e-6);
  });
});

test.each([
  ['mlp', mlpCase, 1e-3],
  ['lstm', lstmCase, 3e-3],
  ['lstm with dropout', () => lstmCase(0.3), 3e-3],
])('every gradient of %s matches central differences', (_, build, nudge) => {
  const { network, learn } = build();
  const { parameters } = network;
  // Larger weights give the first layer gradients that stand well clear of single-precision rounding.
  const weights = parameters.read('values').map((weight) => 2 * weight);
  parameters.write(weights);
  learn();
  const gradients = parameters.read('gradients');
  const lossAt = (i, change) => {
    parameters.write(weights.with(i, weights[i] + change));
    return learn();
  };
  const numerical = Array.from(weights, (_, i) => (lossAt(i, nudge) - lossAt(i, -nudge)) / (2 * nudge));
  expect(largestDifference(gradients, numerical)).toBeLessThan(1e-3 * Math.max(...numerical.map(Math.abs)));
});

test('dropout changes the loss', () => {
  expect(lstmCase(0.3).learn()).not.toBeCloseTo(lstmCase(0).learn(), 4);
});
