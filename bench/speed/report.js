/** Three significant digits. */
export function figure(value) {
  return value >= 1000 ? String(Math.round(value)) : value.toPrecision(3);
}

export function percent(share) {
  return `${(100 * share).toFixed(2)}%`;
}

/** A figure that has a target. */
export function judged(text, met) {
  return met ? text : `${text} (**miss**)`;
}

export function printTable(title, header, rows) {
  const lines = [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`${title}\n\n${lines.join('\n')}\n`);
}

/** A time means nothing if the two sides did different jobs, so that ends the run. */
export function requireSame(same, difference) {
  if (!same) throw new Error(`the two sides disagree: ${difference}`);
}
