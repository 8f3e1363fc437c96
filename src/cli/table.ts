/** Rows as aligned columns: the first `textColumns` to the left, and the rest, which are figures, to the right. */
export function table(rows: readonly (readonly (string | number)[])[], textColumns = 1): string {
  const cells = rows.map((row) => row.map((cell) => String(cell).replaceAll('\n', ' ')));
  const widths = cells[0].map((_, column) => cells.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return cells.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

export function percent(share: number | null): string {
  return share === null ? '-' : (100 * share).toFixed(2);
}
