import type { Random } from '../random.js';

/** The rows from 0 to `rows` - 1 in a random order, cut into batches. The last may be smaller. */
export function shuffledBatches(rows: number, batchSize: number, random: Random): Int32Array[] {
  const order = random.shuffle(new Int32Array(rows).map((_, row) => row));
  return Array.from({ length: Math.ceil(rows / batchSize) }, (_, i) =>
    order.subarray(i * batchSize, (i + 1) * batchSize),
  );
}
