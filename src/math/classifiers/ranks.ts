import type { Rows } from '../linear/rows.js';

/** One feature as whole numbers in the same order, which sort far faster than the values do. */
export interface RankedColumn {
  /** The distinct values, in ascending order. */
  readonly levels: Float64Array;
  /** For each row, the position of its value in `levels`. */
  readonly ranks: Int32Array;
}

export function rankColumns({ rows, columns, x }: Rows): RankedColumn[] {
  const sorted = new Float64Array(rows);
  return Array.from({ length: columns }, (_, j) => {
    for (let row = 0; row < rows; row++) sorted[row] = x[row * columns + j];
    sorted.sort();
    let count = 1;
    for (let i = 1; i < rows; i++) if (sorted[i] !== sorted[count - 1]) sorted[count++] = sorted[i];
    const ranks = new Int32Array(rows);
    for (let row = 0; row < rows; row++) {
      const value = x[row * columns + j];
      let low = 0;
      for (let span = count; span > 1; ) {
        const half = span >> 1;
        low += half * Number(sorted[low + half] <= value);
        span -= half;
      }
      ranks[row] = low;
    }
    return { levels: sorted.slice(0, count), ranks };
  });
}
