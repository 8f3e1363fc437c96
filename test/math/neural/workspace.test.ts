import fc from 'fast-check';
import { expect, test } from 'vitest';
import { padded, transposed, Workspace } from '../../../src/math/neural/workspace.js';
import { Random } from '../../../src/math/random.js';

test('adds the product of matrices of any size, transposed or not, and writes nowhere else', () => {
  const workspace = new Workspace();
  const random = new Random(1);
  const index = (matrix, i, j) => (matrix.at + i * matrix.down + j * matrix.across) / 4;
  const get = (matrix, i, j) => workspace.f32[index(matrix, i, j)];
  const filled = (rows, columns, flip) => {
    const matrix = flip ? transposed(workspace.matrix(columns, rows)) : workspace.matrix(rows, columns);
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++) workspace.f32[index(matrix, i, j)] = random.below(19) - 9;
    }
    return matrix;
  };
  const size = fc.integer({ min: 1, max: 20 });
  fc.assert(
    fc.property(size, size, size, fc.boolean(), fc.boolean(), (m, n, k, flipA, flipB) => {
      const [a, b, sum] = [filled(m, k, flipA), filled(k, n, flipB), filled(m + 1, n, false)];
      const expected = workspace.view(sum, m + 1).slice();
      for (let i = 0; i < m; i++) {
        for (let j = 0; j < n; j++) {
          for (let l = 0; l < k; l++) expected[i * padded(n) + j] += get(a, i, l) * get(b, l, j);
        }
      }
      workspace.addProduct(sum, a, b, m, n, k);
      expect(workspace.view(sum, m + 1)).toEqual(expected);
    }),
  );
});

test('refuses to grow without bound', () => {
  expect(() => new Workspace().matrix(2 ** 20, 2 ** 10)).toThrow(/more than 1 GiB; use fewer or smaller layers/);
});
