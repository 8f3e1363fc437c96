import { lstatSync, readdirSync, statSync } from 'node:fs';
import { join, parse, sep } from 'node:path';
import { MyoflowError } from '../../core/errors.js';
import { naturalOrder } from '../../core/natural-order.js';
import type { Fields } from './clip.js';

export interface FoundFile {
  readonly path: string;
  readonly fields: Fields;
}

/** Matches anywhere but between two digits. */
const NOT_IN_NUMBER = '(?!(?<=\\d)\\d)';
const TOKEN = /(\{[A-Za-z_]\w*\}|\*+|\?)/;

export function isPattern(text: string): boolean {
  return TOKEN.test(text);
}

/**
 * The files that match a pattern, in natural order, or an error that shows how far it matched. `{name}` matches within
 * one name of a file or folder and becomes a field; `*`, `?` and `**` match as in a shell. A relative pattern starts
 * at `base`, which is taken as it is.
 */
export function findFiles(pattern: string, base = '.'): FoundFile[] {
  const { root } = parse(pattern);
  const parts = pattern
    .slice(root.length)
    .split(sep === '/' ? '/' : /[\\/]/)
    .filter(Boolean);
  if (parts.at(-1) === '**') parts.push('*');

  let found: FoundFile[] = [{ path: root || base, fields: {} }];
  for (const [depth, part] of parts.entries()) {
    const wantFile = depth === parts.length - 1;
    const next = found
      .flatMap((parent) => descend(parent, part))
      .filter(({ path }) => (wantFile ? isFileOrBrokenLink(path) : isFolder(path)));
    if (next.length === 0) {
      const names = list(found[0].path).sort(naturalOrder);
      const holds = names.length > 0 ? `${names.slice(0, 4).join(', ')}${names.length > 4 ? ', ...' : ''}` : 'nothing';
      throw new MyoflowError(
        `no file matches ${pattern}: there is no ${wantFile ? 'file' : 'folder'} like "${part}" in ${found[0].path}, ` +
          `which holds ${holds}`,
      );
    }
    found = [...new Map(next.map((entry) => [entry.path, entry])).values()];
  }
  return found.sort((a, b) => naturalOrder(a.path, b.path));
}

/** The files in and below a folder, in natural order. */
export function filesBelow(folder: string): string[] {
  const paths = foldersBelow(folder).flatMap((each) => list(each).map((name) => join(each, name)));
  return paths.filter(isFileOrBrokenLink).sort(naturalOrder);
}

function descend({ path, fields }: FoundFile, part: string): FoundFile[] {
  if (part === '**') return foldersBelow(path).map((folder) => ({ path: folder, fields }));
  if (!isPattern(part)) return [{ path: join(path, part), fields }];
  // `{label}{rep}` reads fist10 as fist and 10. A number is parted only where nothing else matches.
  const [whole, parted] = [NOT_IN_NUMBER, ''].map((edge) => toExpression(part.normalize(), fields, edge));
  return list(path).flatMap((name) => {
    const match = whole.exec(name.normalize()) ?? parted.exec(name.normalize());
    return match ? [{ path: join(path, name), fields: { ...fields, ...match.groups } }] : [];
  });
}

/**
 * Where a name can be split in several ways, `{label}` takes the most, since labels such as `hand_open` have parts.
 * A field that a folder above has given is `known`, and has to recur. `edge` has to match at both ends of a new one.
 */
function toExpression(part: string, known: Fields, edge: string): RegExp {
  const literal = (text: string): string => text.replace(/[.+*?^${}()|[\]\\]/g, '\\$&');
  const seen = new Set<string>();
  const pieces = part.split(TOKEN).map((piece, position) => {
    if (position % 2 === 0) return literal(piece);
    if (piece === '?') return '.';
    if (piece.startsWith('*')) return '.*?';
    const name = piece.slice(1, -1);
    if (Object.hasOwn(known, name)) return literal(known[name]);
    if (seen.has(name)) return `\\k<${name}>`;
    seen.add(name);
    return `${edge}(?<${name}>.+${name === 'label' ? '' : '?'})${edge}`;
  });
  return new RegExp(`^${pieces.join('')}$`, 'su');
}

/** The folder and all below it. Links are not followed, as they can loop. */
function foldersBelow(folder: string): string[] {
  const children = readdirSync(folder, { withFileTypes: true }).filter(
    (entry) => entry.isDirectory() && !entry.name.startsWith('.'),
  );
  return [folder, ...children.flatMap(({ name }) => foldersBelow(join(folder, name)))];
}

function list(folder: string): string[] {
  return readdirSync(folder).filter((name) => !name.startsWith('.'));
}

/** A broken link counts, so that reading it fails and its take is not quietly missing. */
function isFileOrBrokenLink(path: string): boolean {
  const folder = isFolder(path);
  return folder === undefined ? lstatSync(path, { throwIfNoEntry: false }) !== undefined : !folder;
}

/** Undefined where nothing has that path. */
export function isFolder(path: string): boolean | undefined {
  try {
    return statSync(path).isDirectory();
  } catch {
    return undefined;
  }
}
