/** Finite numbers, row after row. */
export interface Rows {
  readonly rows: number;
  readonly columns: number;
  readonly x: Float64Array;
}

/** One row, without a copy. */
export function rowOf({ x, columns }: Rows, row: number): Float64Array {
  return x.subarray(row * columns, (row + 1) * columns);
}

/** A plain array that JSON gives back bit for bit. JSON would turn -0 into 0, so that is done here. */
export function toList(values: ArrayLike<number>): number[] {
  const list: number[] = [];
  for (let i = 0; i < values.length; i++) list.push(values[i] + 0);
  return list;
}
