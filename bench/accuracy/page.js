import { readFileSync, writeFileSync } from 'node:fs';

export function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** A share in percent, without the sign. */
export function points(share, digits = 1) {
  return (100 * share).toFixed(digits);
}

/** Replaces what stands between `<!-- NAME -->` and `<!-- end -->` by a table. */
export function rewriteTable(path, name, [header, ...rows]) {
  const page = readFileSync(path, 'utf8');
  const place = new RegExp(`(?<=<!-- ${name} -->\n).*?(?=<!-- end -->)`, 's');
  if (!place.test(page)) throw new Error(`${path} has no place for the table "${name}"`);
  const lines = [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join('');
  writeFileSync(path, page.replace(place, lines));
  return lines;
}
