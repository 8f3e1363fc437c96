/** Cuts a list into `count` successive parts, or one for each item if they are fewer. The first may be one longer. */
export function evenParts<Item>(items: readonly Item[], count: number): Item[][] {
  const parts = Math.min(count, items.length);
  const start = (part: number): number =>
    part * Math.floor(items.length / parts) + Math.min(part, items.length % parts);
  return Array.from({ length: parts }, (_, part) => items.slice(start(part), start(part + 1)));
}
