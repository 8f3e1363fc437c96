/** "2" before "10". It is spelt out because a locale's collation differs between machines. */
export function naturalOrder(a: string, b: string): number {
  const [paddedA, paddedB] = [padded(a), padded(b)];
  const [left, right] = paddedA === paddedB ? [a, b] : [paddedA, paddedB];
  return left < right ? -1 : Number(left > right);
}

/** The distinct values, in natural order. */
export function distinct(values: Iterable<string>): string[] {
  return [...new Set(values)].sort(naturalOrder);
}

function padded(text: string): string {
  return text.replace(/\d+/g, (digits) => digits.padStart(32, '0'));
}
