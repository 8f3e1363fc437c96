import type { Triangle } from '../linear/symmetric.js';

/** More parts would steady the estimate a little, and each costs a pass over the matrix. */
const MOST_PARTS = 32;

/**
 * The scatter of all rows, and how far to shrink it toward its diagonal: the variance of the entries off the diagonal
 * over their squares (Ledoit and Wolf; Schäfer and Strimmer). Overlapping windows are far from independent, so the
 * variance is measured between repetitions and not between rows.
 */
export function scatterWithShrinkage(
  group: Int32Array,
  scatterOf: (rows: readonly number[]) => Triangle,
): { scatter: Triangle; shrinkage: number } {
  const parts = partsOf(group);
  const scatter = scatterOf([]);
  const weighted = scatterOf([]);
  let partSquares = 0;
  let shareSquares = 0;
  for (const rows of parts) {
    const part = scatterOf(rows);
    const share = rows.length / group.length;
    addTo(scatter, part, 1);
    addTo(weighted, part, share);
    partSquares += offDiagonalProduct(part, part);
    shareSquares += share * share;
  }
  const squares = offDiagonalProduct(scatter, scatter);
  // The sum over the parts of |part - share * scatter|^2, multiplied out so that no part has to be kept.
  const spread = partSquares - 2 * offDiagonalProduct(weighted, scatter) + shareSquares * squares;
  const estimate = spread / (1 - shareSquares) / squares;
  return { scatter, shrinkage: Number.isFinite(estimate) ? Math.min(1, Math.max(0, estimate)) : 1 };
}

/** Deals whole groups out to parts. A lone group is cut into successive stretches instead. */
function partsOf(group: Int32Array): number[][] {
  const turns = new Map([...new Set(group)].map((id, turn) => [id, turn % MOST_PARTS]));
  const parts = Array.from({ length: MOST_PARTS }, (): number[] => []);
  group.forEach((id, row) => {
    parts[turns.size > 1 ? (turns.get(id) ?? 0) : Math.floor((row * MOST_PARTS) / group.length)].push(row);
  });
  return parts.filter((rows) => rows.length > 0);
}

function addTo(total: Triangle, part: Triangle, weight: number): void {
  total.forEach((row, i) => {
    const added = part[i];
    for (let j = 0; j <= i; j++) row[j] += weight * added[j];
  });
}

function offDiagonalProduct(a: Triangle, b: Triangle): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) for (let j = 0; j < i; j++) sum += a[i][j] * b[i][j];
  return sum;
}
