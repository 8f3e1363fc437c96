// Float32 kernels for the neural networks. Addresses, strides and `bytes` are in bytes. Every row that is written
// holds a multiple of 8 values, so no loop has a remainder.

/**
 * Adds A (m by k) times B (k by n) to C. Element (i, j) of A lies at `a + i * aDown + j * aAcross`, and likewise for B,
 * so either can be transposed. `panel` is scratch for 8 * k values.
 */
export function multiply(
  c: usize,
  a: usize,
  aDown: usize,
  aAcross: usize,
  b: usize,
  bDown: usize,
  bAcross: usize,
  m: i32,
  n: i32,
  k: i32,
  panel: usize,
): void {
  const cDown = <usize>((n + 7) & ~7) * 4;
  // Copying B into panels only pays when both its rows and the rows of C are used several times.
  if ((m < 4 || k < 4) && bAcross === 4 && bDown === cDown) {
    for (let i = 0; i < m; i++) {
      for (let j = 0; j < k; j++)
        addScaled(c + i * cDown, b + j * bDown, load<f32>(a + i * aDown + j * aAcross), cDown);
    }
    return;
  }
  for (let column = 0; column < n; column += 8) {
    pack(panel, b + column * bAcross, bDown, bAcross, k, min(n - column, 8));
    for (let i = 0; i < m; i += 4) {
      tile(c + i * cDown + column * 4, cDown, a + i * aDown, aDown, aAcross, panel, k, m - i - 1);
    }
  }
}

export function addScaled(target: usize, source: usize, factor: f32, bytes: usize): void {
  const factors = f32x4.splat(factor);
  for (const end = target + bytes; target < end; target += 32, source += 32) {
    v128.store(target, f32x4.add(v128.load(target), f32x4.mul(factors, v128.load(source))));
    v128.store(target, f32x4.add(v128.load(target, 16), f32x4.mul(factors, v128.load(source, 16))), 16);
  }
}

/** Copies up to 8 columns of B side by side, where they stay in the first-level cache. */
function pack(panel: usize, b: usize, down: usize, across: usize, k: i32, columns: i32): void {
  for (const end = panel + k * 32; panel < end; panel += 32, b += down) {
    if (across === 4 && columns === 8) {
      v128.store(panel, v128.load(b));
      v128.store(panel, v128.load(b, 16), 16);
    } else {
      for (let j = 0; j < 8; j++) store<f32>(panel + j * 4, j < columns ? load<f32>(b + j * across) : 0);
    }
  }
}

/** Sums 4 rows by 8 columns of C in registers. Rows beyond `last` repeat it, and store the same values again. */
function tile(c0: usize, cDown: usize, a: usize, aDown: usize, aAcross: usize, panel: usize, k: i32, last: i32): void {
  const c1 = c0 + min(last, 1) * cDown;
  const c2 = c0 + min(last, 2) * cDown;
  const c3 = c0 + min(last, 3) * cDown;
  const row1 = min(last, 1) * aDown;
  const row2 = min(last, 2) * aDown;
  const row3 = min(last, 3) * aDown;
  let left0 = v128.load(c0);
  let left1 = v128.load(c1);
  let left2 = v128.load(c2);
  let left3 = v128.load(c3);
  let right0 = v128.load(c0, 16);
  let right1 = v128.load(c1, 16);
  let right2 = v128.load(c2, 16);
  let right3 = v128.load(c3, 16);
  const end = panel + k * 32;
  do {
    const left = v128.load(panel);
    const right = v128.load(panel, 16);
    let factor = v128.load32_splat(a);
    left0 = f32x4.add(left0, f32x4.mul(factor, left));
    right0 = f32x4.add(right0, f32x4.mul(factor, right));
    factor = v128.load32_splat(a + row1);
    left1 = f32x4.add(left1, f32x4.mul(factor, left));
    right1 = f32x4.add(right1, f32x4.mul(factor, right));
    factor = v128.load32_splat(a + row2);
    left2 = f32x4.add(left2, f32x4.mul(factor, left));
    right2 = f32x4.add(right2, f32x4.mul(factor, right));
    factor = v128.load32_splat(a + row3);
    left3 = f32x4.add(left3, f32x4.mul(factor, left));
    right3 = f32x4.add(right3, f32x4.mul(factor, right));
    a += aAcross;
    panel += 32;
  } while (panel < end);
  v128.store(c0, left0);
  v128.store(c1, left1);
  v128.store(c2, left2);
  v128.store(c3, left3);
  v128.store(c0, right0, 16);
  v128.store(c1, right1, 16);
  v128.store(c2, right2, 16);
  v128.store(c3, right3, 16);
}

export function multiplyEach(target: usize, left: usize, right: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(target + at, f32x4.mul(v128.load(left + at), v128.load(right + at)));
  }
}

/** ReLU in place. The ceiling is far above any real activation, and keeps the next layer's sums finite. */
export function rectify(values: usize, bytes: usize): void {
  for (const end = values + bytes; values < end; values += 16) {
    v128.store(values, f32x4.pmin(f32x4.pmax(v128.load(values), f32x4.splat(0)), f32x4.splat(1e18)));
  }
}

export function rectifyBackward(gradients: usize, outputs: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(gradients + at, v128.and(v128.load(gradients + at), f32x4.gt(v128.load(outputs + at), f32x4.splat(0))));
  }
}

/** Good to about 1e-7: exp(-x) is 2^n exp(r) with |r| <= ln(2) / 2, and exp(r) is its Taylor series to r^6. */
function sigmoid(x: v128): v128 {
  const one = f32x4.splat(1);
  const power = f32x4.mul(f32x4.pmin(f32x4.pmax(x, f32x4.splat(-20)), f32x4.splat(20)), f32x4.splat(-Mathf.LOG2E));
  // Adding 1.5 * 2^23 rounds to a whole number and leaves it in the lowest bits.
  const rounder = f32x4.splat(12582912);
  const rounded = f32x4.add(power, rounder);
  const r = f32x4.mul(f32x4.sub(power, f32x4.sub(rounded, rounder)), f32x4.splat(Mathf.LN2));
  let series = f32x4.add(f32x4.mul(r, f32x4.splat(1.0 / 720)), f32x4.splat(1.0 / 120));
  series = f32x4.add(f32x4.mul(r, series), f32x4.splat(1.0 / 24));
  series = f32x4.add(f32x4.mul(r, series), f32x4.splat(1.0 / 6));
  series = f32x4.add(f32x4.mul(r, series), f32x4.splat(0.5));
  series = f32x4.add(f32x4.mul(r, series), one);
  series = f32x4.add(f32x4.mul(r, series), one);
  return f32x4.div(one, f32x4.add(one, i32x4.add(series, i32x4.shl(rounded, 23))));
}

function squash(target: usize, source: usize, bytes: usize, toTanh: bool): void {
  // tanh(x) = 2 sigmoid(2x) - 1
  const gain = f32x4.splat(toTanh ? 2 : 1);
  const shift = f32x4.splat(toTanh ? 1 : 0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const value = inline.always(sigmoid(f32x4.mul(gain, v128.load(source + at))));
    v128.store(target + at, f32x4.sub(f32x4.mul(gain, value), shift));
  }
}

/**
 * One LSTM step of one sequence. `gates` holds the sums of the input, forget, candidate and output gates, `bytes` each,
 * and is left holding their activations. `squashed` receives the tanh of the new cell state.
 */
export function cellForward(
  gates: usize,
  before: usize,
  cell: usize,
  squashed: usize,
  hidden: usize,
  bytes: usize,
): void {
  const candidates = gates + 2 * bytes;
  const outputs = gates + 3 * bytes;
  squash(gates, gates, 2 * bytes, false);
  squash(candidates, candidates, bytes, true);
  squash(outputs, outputs, bytes, false);
  for (let at: usize = 0; at < bytes; at += 16) {
    const kept = f32x4.mul(v128.load(gates + bytes + at), v128.load(before + at));
    v128.store(cell + at, f32x4.add(kept, f32x4.mul(v128.load(gates + at), v128.load(candidates + at))));
  }
  squash(squashed, cell, bytes, true);
  multiplyEach(hidden, outputs, squashed, bytes);
}

/** Replaces the activations in `gates` by the gradients of their sums, and moves `dCell` one step back. */
export function cellBackward(
  gates: usize,
  before: usize,
  squashed: usize,
  dHidden: usize,
  dCell: usize,
  bytes: usize,
): void {
  const one = f32x4.splat(1);
  for (let at: usize = 0; at < bytes; at += 16) {
    const gate = gates + at;
    const input = v128.load(gate);
    const forget = v128.load(gate + bytes);
    const candidate = v128.load(gate + 2 * bytes);
    const output = v128.load(gate + 3 * bytes);
    const tanh = v128.load(squashed + at);
    const dTanh = f32x4.mul(v128.load(dHidden + at), output);
    const dState = f32x4.add(v128.load(dCell + at), f32x4.mul(dTanh, f32x4.sub(one, f32x4.mul(tanh, tanh))));
    const dCandidate = f32x4.mul(dState, input);
    const dBefore = f32x4.mul(dState, forget);
    v128.store(gate, flush(f32x4.mul(f32x4.mul(dCandidate, candidate), f32x4.sub(one, input))));
    v128.store(gate + bytes, flush(f32x4.mul(f32x4.mul(dBefore, v128.load(before + at)), f32x4.sub(one, forget))));
    v128.store(gate + 2 * bytes, flush(f32x4.mul(dCandidate, f32x4.sub(one, f32x4.mul(candidate, candidate)))));
    v128.store(gate + 3 * bytes, flush(f32x4.mul(f32x4.mul(dTanh, tanh), f32x4.sub(one, output))));
    v128.store(dCell + at, flush(dBefore));
  }
}

/** Zeroes what is too small to matter: WebAssembly keeps subnormal numbers, on which many processors crawl. */
function flush(x: v128, least: f32 = 1e-16): v128 {
  return v128.and(x, f32x4.gt(f32x4.abs(x), f32x4.splat(least)));
}

export function sumOfSquares(values: usize, bytes: usize): f64 {
  let sums = f64x2.splat(0);
  for (const end = values + bytes; values < end; values += 8) {
    const pair = f64x2.promote_low_f32x4(v128.load64_zero(values));
    sums = f64x2.add(sums, f64x2.mul(pair, pair));
  }
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}

/** One step of Adam on gradients times `gain`. `moments` holds all first moments, then all second ones. */
export function adam(
  values: usize,
  gradients: usize,
  moments: usize,
  bytes: usize,
  gain: f32,
  rate: f32,
  firstDecay: f32,
  secondDecay: f32,
  epsilon: f32,
): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const gradient = flush(f32x4.mul(v128.load(gradients + at), f32x4.splat(gain)));
    const first = flush(blend(v128.load(moments + at), gradient, firstDecay));
    const second = flush(blend(v128.load(moments + bytes + at), f32x4.mul(gradient, gradient), secondDecay), 1e-32);
    const step = f32x4.div(f32x4.mul(first, f32x4.splat(rate)), f32x4.add(f32x4.sqrt(second), f32x4.splat(epsilon)));
    v128.store(moments + at, first);
    v128.store(moments + bytes + at, second);
    v128.store(values + at, f32x4.sub(v128.load(values + at), step));
  }
}

function blend(average: v128, value: v128, decay: f32): v128 {
  return f32x4.add(value, f32x4.mul(f32x4.sub(average, value), f32x4.splat(decay)));
}
