import { filledWidth, isComment, isNumber, type Syntax, splitCells } from './cells.js';
import { isUnit, statedRate } from './column-names.js';
import type { Layout } from './layout.js';
import type { TextSource } from './text-source.js';

type Cells = readonly string[];

function countsUp(cells: Cells): boolean {
  return cells.every((cell, at) => /^\d+$/.test(cell) && Number(cell) === Number(cells[0]) + at);
}

/** Whether a row of numbers is really a header: `0,1,2,3` as pandas writes it, or `time,1,2,3`. */
export function isNumberedHeader(cells: Cells, next: Cells | undefined): boolean {
  const numbers = cells.filter(isNumber);
  if (!next || numbers.length < 2 || Number(numbers[0]) > 1 || !countsUp(numbers)) return false;
  if (cells.some((cell, at) => !isNumber(cell) && isNumber(next[at] ?? ''))) return true;
  const below = next.filter(isNumber);
  const hasFractions = below.every((cell) => /[.,]/.test(cell));
  return hasFractions || (numbers[0] === '0' && numbers.length >= 4 && !countsUp(below));
}

/** The names and units in the lines above a table, and with them its width. */
export function findHeader(
  source: TextSource,
  preamble: readonly string[],
  syntax: Syntax,
  sample: readonly Cells[],
): Pick<Layout, 'width' | 'names' | 'units'> {
  const { header } = source.options;
  const filled = Math.max(...sample.map(filledWidth));
  const fits = (cells: Cells): boolean => cells.length >= filled && filledWidth(cells) <= sample[0].length;
  const above = preamble
    .map((text, at) => ({ text, line: at + 1, cells: splitCells(text.replace(/^\s*(?:#+|%+|\/\/)/, ''), syntax) }))
    .filter(({ text, cells }) => filledWidth(cells) > 0 && !/^[-=_*\s,;|+]+$/.test(text))
    .reverse();
  const plain = above.filter(({ text }) => !isComment(text));
  if (header === false || above.length === 0) return { width: filled };

  if (plain.length === 0) {
    const [{ text, cells }] = above;
    const named = filled > 1 && filledWidth(cells) === filled && !/[:=]/.test(text);
    return { width: filled, names: named ? cells.slice(0, filled) : undefined };
  }
  const unitRow = plain.length > 1 && fits(plain[1].cells) && plain[0].cells.every((cell) => !cell || isUnit(cell));
  const { text, line, cells } = plain[unitRow ? 1 : 0];
  const count = filledWidth(cells);
  const isTitle = count === 1 && filled > 1 && cells[0] !== '';
  const numbers = cells.filter(isNumber);
  if (
    isTitle &&
    filled === 2 &&
    syntax.delimiter === ',' &&
    source.options.delimiter === undefined &&
    !/\s/.test(text)
  ) {
    const advice = 'For decimal commas give --decimal , and if it is a title, --no-header.';
    throw source.error(line, `one name above two columns. ${advice}`);
  }
  if (
    !header &&
    (isTitle || (statedRate([text]) !== undefined && (numbers.length > 0 || !fits(cells) || filled === 1)))
  ) {
    return { width: filled };
  }
  if (!fits(cells)) {
    if (!header && (syntax.delimiter === ' ' ? count < filled / 2 || count > filled * 2 : count < filled / 2 - 1)) {
      source.warn(`line ${line} does not have a name for each column, and is taken for a title`);
      return { width: filled };
    }
    const halved =
      syntax.delimiter === ',' && filled > count ? ' If its commas are decimal marks, give --decimal ,' : '';
    const advice = `If that line is a title, give --no-header.${halved}`;
    throw source.error(preamble.length + 1, `${filled} values, but line ${line} has ${count} names. ${advice}`);
  }
  if (!header && numbers.length > 0 && !(countsUp(numbers) && (numbers.length > 1 || cells[0] === ''))) {
    throw source.error(line, 'it holds both names and numbers. Give --header to use it, or --no-header to skip it.');
  }
  const width = Math.max(filled, count);
  return { width, names: cells.slice(0, width), units: unitRow ? plain[0].cells.slice(0, width) : undefined };
}
