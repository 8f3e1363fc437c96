import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  cc,
  channelLevels,
  features,
  filterBank,
  fitChannelLevels,
  logCovariance,
  scale,
  slidingWindow,
  spectralShape,
} from '../../../src/index.js';
import { testBlock, testFeatures, testWindow } from '../../../src/testing/index.js';
import expected from '../../fixtures/spatial/expected.json';
import { lifecycle } from '../../support/marbles.js';
import { through } from '../../support/signals.js';
import { expectRowsClose } from '../../support/vectors.js';

describe('logCovariance', () => {
  const window = testWindow(0, [1, -1]);
  const near = {
    ...testFeatures(0, { 'ch1*ch1.logCovariance': 0 }),
    values: through([window], logCovariance())[0].values,
  };

  test('passes on the end, errors and unsubscription', lifecycle(logCovariance(), window, near));

  test.for(expected.logCovariance)('equals the logm of SciPy for $name', ({ input, bands, output }) => {
    const plain = testWindow(0, input);
    const [{ values }] = through([{ ...plain, stream: { ...plain.stream, bands } }], logCovariance());
    expectRowsClose([values], [output], 5e-4);
  });

  test('holds for every ratio of two variances, in any unit', () => {
    fc.assert(
      fc.property(fc.integer({ min: -80, max: 80 }), fc.integer({ min: -8, max: 8 }), (ratio, unit) => {
        const [a, b] = [10 ** unit, 10 ** (unit + ratio / 40)];
        const rows = [
          [a, b],
          [a, -b],
        ];
        const added = 0.005 * (a * a + b * b);
        const [{ values }] = through([testWindow(0, rows)], logCovariance());
        expectRowsClose([values], [[Math.log(a * a + added), 0, Math.log(b * b + added)]], 1e-4);
      }),
    );
  });

  test('gives silence the logarithm of the floor', () => {
    const [{ values }] = through([testWindow(0, [[0, 0]])], logCovariance({ floor: 1e-6 }));
    expectRowsClose([values], [[Math.log(1e-6), 0, Math.log(1e-6)]], 1e-4);
  });

  test('pairs channels within the bands of a filter bank, also after scaling', () => {
    const [{ names }] = through(
      [testBlock([[1, 2]], { channels: ['a', 'b'] })],
      filterBank({ bands: 2 }),
      scale({ gain: 2 }),
      slidingWindow({ length: '1samples', step: '1samples' }),
      logCovariance(),
    );
    expect(names.map((name) => name.replace('.logCovariance', '').replaceAll('.band', ''))).toEqual(
      'a1*a1 a1*b1 b1*b1 a2*a2 a2*b2 b2*b2'.split(' '),
    );
  });

  test('refuses samples, and a window of the wrong size', () => {
    expect(() => through([testBlock([1])], logCovariance())).toThrow('Put slidingWindow before it');
    expect(() => through([{ ...window, length: 3 }], logCovariance())).toThrow('window 0 has 2 values, expected 3');
  });
});

describe('spectralShape', () => {
  const samples = [3, -1, 4, 1, -5, 9, 2, -6];
  const cepstrum = (length, order) => through([testWindow(0, samples.slice(0, length))], features([cc({ order })]));

  test(
    'passes on the end, errors and unsubscription',
    lifecycle(spectralShape(), testWindow(0, samples), ...cepstrum(8, 4)),
  );

  test('lowers the order for a short window', () => {
    expect(through([testWindow(0, samples.slice(0, 3))], spectralShape())).toEqual(cepstrum(3, 2));
  });
});

describe('channelLevels', () => {
  test(
    'passes on the end, errors and unsubscription',
    lifecycle(channelLevels({ weights: [2] }), testWindow(0, [1, 2, 6]), testFeatures(0, { 'ch1.level': 6 })),
  );

  test('weighs a tilt, noise and a flat channel as NumPy does', () => {
    const { windows, labels, weights } = expected.channelLevels;
    const runs = windows.map((rows, seq) => ({ label: String(labels[seq]), items: [testWindow(seq, rows)] }));
    expectRowsClose([fitChannelLevels(runs).weights], [weights], 1e-4);
  });

  test('refuses another number of channels', () => {
    expect(() => through([testWindow(0, [[1, 2]])], channelLevels({ weights: [1] }))).toThrow('2 channels, expected 1');
  });
});
