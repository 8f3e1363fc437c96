// Symmetric matrices of f64, stored row after row, of which only the lower triangle is meaningful.
// `size` is a multiple of 4. All pointers are byte addresses.

function addPair(out: usize, first: v128, second: v128, sign: v128): void {
  const sums = f64x2.add(v128.shuffle<f64>(first, second, 0, 2), v128.shuffle<f64>(first, second, 1, 3));
  v128.store(out, f64x2.add(v128.load(out), f64x2.mul(sign, sums)));
}

/**
 * Adds `sign` times the dot products of rows `first` to `first + 3` of `rows` with each row from `first` on, to four
 * columns of `out`. Two rows by four is the largest tile that stays in registers.
 */
function addPanel(rows: usize, stride: usize, length: usize, first: usize, size: usize, out: usize, sign: f64): void {
  const b0 = rows + first * stride;
  const b1 = b0 + stride;
  const b2 = b1 + stride;
  const b3 = b2 + stride;
  const signs = f64x2.splat(sign);
  for (let i = first; i < size; i += 2) {
    const upper = rows + i * stride;
    const lower = upper + stride;
    let u0 = f64x2.splat(0);
    let u1 = u0;
    let u2 = u0;
    let u3 = u0;
    let l0 = u0;
    let l1 = u0;
    let l2 = u0;
    let l3 = u0;
    for (let k: usize = 0; k < length * 8; k += 16) {
      const u = v128.load(upper + k);
      const l = v128.load(lower + k);
      let b = v128.load(b0 + k);
      u0 = f64x2.add(u0, f64x2.mul(u, b));
      l0 = f64x2.add(l0, f64x2.mul(l, b));
      b = v128.load(b1 + k);
      u1 = f64x2.add(u1, f64x2.mul(u, b));
      l1 = f64x2.add(l1, f64x2.mul(l, b));
      b = v128.load(b2 + k);
      u2 = f64x2.add(u2, f64x2.mul(u, b));
      l2 = f64x2.add(l2, f64x2.mul(l, b));
      b = v128.load(b3 + k);
      u3 = f64x2.add(u3, f64x2.mul(u, b));
      l3 = f64x2.add(l3, f64x2.mul(l, b));
    }
    const at = out + (i * size + first) * 8;
    addPair(at, u0, u1, signs);
    addPair(at + 16, u2, u3, signs);
    addPair(at + size * 8, l0, l1, signs);
    addPair(at + size * 8 + 16, l2, l3, signs);
  }
}

/** Adds to `out` the dot product of every two of `size` rows, which have an even `length`. */
export function addProducts(rows: usize, length: usize, size: usize, out: usize): void {
  for (let first: usize = 0; first < size; first += 4) addPanel(rows, length * 8, length, first, size, out, 1);
}

/** Replaces a matrix by its Cholesky factor, four columns at a time. False if it is not positive definite. */
export function factor(matrix: usize, size: usize): bool {
  const stride = size * 8;
  for (let first: usize = 0; first < size; first += 4) {
    addPanel(matrix, stride, first, first, size, matrix, -1);
    for (let i = first; i < size; i++) {
      const row = matrix + i * stride;
      for (let j = first; j <= min(i, first + 3); j++) {
        const pivotRow = matrix + j * stride;
        let rest = load<f64>(row + j * 8);
        for (let k = first; k < j; k++) rest -= load<f64>(row + k * 8) * load<f64>(pivotRow + k * 8);
        if (i === j && !(rest > 0)) return false;
        store<f64>(row + j * 8, i === j ? sqrt(rest) : rest / load<f64>(pivotRow + j * 8));
      }
    }
  }
  return true;
}
