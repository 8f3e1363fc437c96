import { expect, test } from 'vitest';
import { columns, filter, hertz, specs } from '../../src/cli/values.js';

test('a type takes numbers, words, switches and lists as options', () => {
  expect(specs('lda, svm:kernel=linear:cost=.5,mlp:layers=[64,32],crest:decibels=true')).toEqual([
    { type: 'lda' },
    { type: 'svm', kernel: 'linear', cost: 0.5 },
    { type: 'mlp', layers: [64, 32] },
    { type: 'crest', decibels: true },
  ]);
  expect(specs('mav,bandPower:bands=[[1,4],[4,8]],zc,rms:channels=[left,2]')).toEqual([
    { type: 'mav' },
    {
      type: 'bandPower',
      bands: [
        [1, 4],
        [4, 8],
      ],
    },
    { type: 'zc' },
    { type: 'rms', channels: ['left', 2] },
  ]);
  expect(() => specs('mav,,zc')).toThrow('Expected a list');
  expect(() => specs('ar:6')).toThrow('Expected ar:OPTION=VALUE');
});

test('a rate may have its unit', () => {
  expect(['200', '200Hz', '1.5 kHz'].map(hertz)).toEqual([200, 200, 1500]);
  expect(() => hertz('0')).toThrow('Expected a rate');
});

test('columns go by name, number or range', () => {
  expect(columns('left,2-4,9')).toEqual(['left', 2, 3, 4, 9]);
  expect(() => columns('4-2')).toThrow('runs backwards');
});

test('a repeated filter adds to the earlier ones', () => {
  expect(filter('rep=3', filter('set=a', filter('rep=1,2')))).toEqual({ rep: ['1', '2', '3'], set: ['a'] });
});
