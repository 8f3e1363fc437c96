import { expect, test } from 'vitest';
import { percent } from '../../src/workbench/page/wording.js';

test('a share is rounded to the nearest, and only all is 100%', () => {
  expect([0, 0.9667, 0.9999, 1].map((share) => percent(share, 1))).toEqual(['0.0%', '96.7%', '99.9%', '100.0%']);
  expect(percent(0.998)).toBe('99%');
});
