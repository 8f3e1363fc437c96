// Matrix logarithms of covariance matrices, four at a time: each lane of an f32 vector holds one band. A symmetric
// matrix is its lower triangle, row after row. All pointers are byte addresses.

/** The share of the mean variance that is added to the diagonal. */
const LOADING: f32 = 0.01;

// With at most 16 channels, the eigenvalues of a loaded matrix lie between 1 and 1601 times what was added. There,
// log x = CONSTANT - sum of WEIGHTS[p] / (x + SHIFTS[p]) within 4e-5 (a minimax fit). So six inversions, with no
// iteration and no branch, take the place of an eigendecomposition.
const TERMS: usize = 6;
const CONSTANT: f64 = 9.9314197;
const SHIFTS = memory.data<f32>([0.40142803, 3.3988791, 17.978293, 89.018309, 470.86038, 3986.7617]);
const WEIGHTS = memory.data<f32>([1.1499483, 6.0147858, 28.911504, 143.15337, 833.25257, 11420.652]);

/** The bytes in one entry of `shifted`: a vector for each term. */
const ENTRY: usize = TERMS * 16;
const products = memory.data(136 * 16, 16);
const shifted = memory.data(136 * 96, 16);
const column = memory.data(16 * 96, 16);
const scaledColumn = memory.data(16 * 96, 16);
const added = memory.data(16, 16);

function place(i: usize, j: usize): usize {
  return ((i * (i + 1)) >> 1) + j;
}

/** Copies four neighbouring values of each channel and sample to a row of vectors for each channel. */
function gather(from: usize, sampleBytes: usize, channelBytes: usize, length: usize, size: usize, rows: usize): void {
  for (let c: usize = 0; c < size; c++) {
    const end = rows + (c + 1) * length * 16;
    for (let at = from + c * channelBytes, to = rows + c * length * 16; to < end; to += 16, at += sampleBytes) {
      const low = f32x4.demote_f64x2_zero(v128.load(at));
      const high = f32x4.demote_f64x2_zero(v128.load(at, 16));
      v128.store(to, v128.shuffle<f64>(low, high, 0, 2));
    }
  }
}

function putProduct(i: usize, j: usize, sum: v128): void {
  if (j <= i) v128.store(products + place(i, j) * 16, sum);
}

/** The dot product of every two rows, in tiles of two by three. A tile at the edge takes its last row again. */
function multiply(rows: usize, length: usize, size: usize): void {
  const bytes = length * 16;
  for (let i0: usize = 0; i0 < size; i0 += 2) {
    const i1 = min(i0 + 1, size - 1);
    const upper = rows + i0 * bytes;
    const lower = rows + i1 * bytes;
    for (let j0: usize = 0; j0 <= i1; j0 += 3) {
      const j1 = min(j0 + 1, i1);
      const j2 = min(j0 + 2, i1);
      const b0 = rows + j0 * bytes;
      const b1 = rows + j1 * bytes;
      const b2 = rows + j2 * bytes;
      let u0 = f32x4.splat(0);
      let u1 = u0;
      let u2 = u0;
      let l0 = u0;
      let l1 = u0;
      let l2 = u0;
      for (let k: usize = 0; k < bytes; k += 16) {
        const u = v128.load(upper + k);
        const l = v128.load(lower + k);
        let b = v128.load(b0 + k);
        u0 = f32x4.add(u0, f32x4.mul(u, b));
        l0 = f32x4.add(l0, f32x4.mul(l, b));
        b = v128.load(b1 + k);
        u1 = f32x4.add(u1, f32x4.mul(u, b));
        l1 = f32x4.add(l1, f32x4.mul(l, b));
        b = v128.load(b2 + k);
        u2 = f32x4.add(u2, f32x4.mul(u, b));
        l2 = f32x4.add(l2, f32x4.mul(l, b));
      }
      putProduct(i0, j0, u0);
      putProduct(i0, j1, u1);
      putProduct(i0, j2, u2);
      putProduct(i1, j0, l0);
      putProduct(i1, j1, l1);
      putProduct(i1, j2, l2);
    }
  }
}

/** Loads the diagonal, divides by what was `added`, and writes the matrix once for each term, with its shift. */
function shift(length: usize, size: usize, floor: f32): void {
  let trace = f32x4.splat(0);
  for (let i: usize = 0; i < size; i++) trace = f32x4.add(trace, v128.load(products + place(i, i) * 16));
  const loading = f32x4.add(f32x4.mul(trace, f32x4.splat(LOADING / f32(size * length))), f32x4.splat(floor));
  v128.store(added, loading);
  const gain = f32x4.div(f32x4.splat(1 / f32(length)), loading);
  for (let e: usize = 0; e < place(size, 0); e++) {
    const value = f32x4.mul(v128.load(products + e * 16), gain);
    for (let at = shifted + e * ENTRY, end = at + ENTRY; at < end; at += 16) v128.store(at, value);
  }
  for (let i: usize = 0; i < size; i++) {
    for (let p: usize = 0; p < TERMS; p++) {
      const at = shifted + place(i, i) * ENTRY + p * 16;
      v128.store(at, f32x4.add(v128.load(at), f32x4.splat(1 + load<f32>(SHIFTS + p * 4))));
    }
  }
}

function subtractProduct(target: usize, factor: v128, source: usize): void {
  v128.store(target, f32x4.sub(v128.load(target), f32x4.mul(factor, v128.load(source))));
}

/** One step of the sweep operator (Goodnight 1979). After a step for each `k`, every matrix is minus its inverse. */
function sweep(k: usize, size: usize): void {
  const pivot = shifted + place(k, k) * ENTRY;
  const minusOne = f32x4.splat(-1);
  for (let p: usize = 0; p < ENTRY; p += 16) {
    const reciprocal = f32x4.div(f32x4.splat(1), v128.load(pivot + p));
    // Clearing row k, with -1 as its own entry in the column, lets the same update serve it too.
    v128.store(pivot + p, minusOne);
    for (let i: usize = 0; i < size; i++) {
      const at = shifted + place(max(i, k), min(i, k)) * ENTRY + p;
      const value = v128.load(at);
      v128.store(column + i * ENTRY + p, value);
      v128.store(scaledColumn + i * ENTRY + p, f32x4.mul(value, reciprocal));
      v128.store(at, f32x4.splat(0));
    }
  }
  for (let i: usize = 0, at = shifted; i < size; i++) {
    const own = scaledColumn + i * ENTRY;
    const f0 = v128.load(own);
    const f1 = v128.load(own, 16);
    const f2 = v128.load(own, 32);
    const f3 = v128.load(own, 48);
    const f4 = v128.load(own, 64);
    const f5 = v128.load(own, 80);
    for (let other = column, last = column + i * ENTRY; other <= last; other += ENTRY, at += ENTRY) {
      subtractProduct(at, f0, other);
      subtractProduct(at + 16, f1, other + 16);
      subtractProduct(at + 32, f2, other + 32);
      subtractProduct(at + 48, f3, other + 48);
      subtractProduct(at + 64, f4, other + 64);
      subtractProduct(at + 80, f5, other + 80);
    }
  }
}

/** Sums the terms, and writes the triangles of the first `lanes` lanes as f64, `bandBytes` apart. */
function combine(size: usize, lanes: usize, out: usize, bandBytes: usize): void {
  const entries = place(size, 0);
  for (let e: usize = 0; e < entries; e++) {
    let sum = f32x4.splat(0);
    for (let p: usize = 0; p < TERMS; p++) {
      sum = f32x4.add(sum, f32x4.mul(v128.load32_splat(WEIGHTS + p * 4), v128.load(shifted + e * ENTRY + p * 16)));
    }
    v128.store(products + e * 16, sum);
  }
  for (let lane: usize = 0; lane < lanes; lane++) {
    const level = CONSTANT + Math.log(load<f32>(added + lane * 4));
    let from = products + lane * 4;
    let to = out + lane * bandBytes;
    for (let i: usize = 0; i < size; i++, from += 16, to += 8) {
      for (let j: usize = 0; j < i; j++, from += 16, to += 8) store<f64>(to, Math.SQRT2 * load<f32>(from));
      store<f64>(to, level + load<f32>(from));
    }
  }
}

/**
 * The triangles of `size` neighbouring channels, at most 16, from `samples` on. In a sample, each channel has `bands`
 * values side by side. `scratch` has room for `size * length` vectors.
 */
export function logCovariances(
  samples: usize,
  sampleBytes: usize,
  length: usize,
  size: usize,
  bands: usize,
  floor: f32,
  scratch: usize,
  out: usize,
  bandBytes: usize,
): void {
  for (let band: usize = 0; band < bands; band += 4) {
    gather(samples + band * 8, sampleBytes, bands * 8, length, size, scratch);
    multiply(scratch, length, size);
    shift(length, size, floor);
    for (let k: usize = 0; k < size; k++) sweep(k, size);
    combine(size, min(bands - band, 4), out + band * bandBytes, bandBytes);
  }
}
