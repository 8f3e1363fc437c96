import { existsSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { causeOf, MyoflowError } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import { LIMITS } from '../../core/limits.js';
import { readText } from '../text-file.js';
import type { Fields } from './clip.js';
import type { FoundFile } from './path-pattern.js';
import type { Take } from './take.js';

/** The files beside the recordings in which LibEMG keeps their class names. */
export const NOTES = { metadata: 'metadata.json', details: 'collection_details.json' } as const;

/** LibEMG's screen-guided training has used both orders: `R_0_C_3.csv` and `C_3_R_0_emg.csv`. */
const FILE_NAMES = [/^R_(?<rep>\d+)_C_(?<label>\d+)(?:_emg)?\.csv$/i, /^C_(?<label>\d+)_R_(?<rep>\d+)(?:_emg)?\.csv$/i];

/** Of the files in and below a folder, those of EMG that LibEMG recorded. The folders between give fields. */
export function libEmgFiles(folder: string, paths: readonly string[]): FoundFile[] {
  return paths.flatMap((path) => {
    const match = FILE_NAMES.map((pattern) => pattern.exec(basename(path))).find(Boolean);
    return match ? [{ path, fields: { ...folderFields(relative(folder, dirname(path))), ...match.groups } }] : [];
  });
}

/** `subject2/test/trial_3` gives subject=2, set=test and trial=3. */
function folderFields(path: string): Fields {
  const fields: Record<string, string> = {};
  for (const name of path.split(sep).filter(Boolean)) {
    const numbered = /^([a-z]+)[_ -]?(\d+)$/i.exec(name);
    if (numbered) fields[numbered[1].toLowerCase()] = numbered[2];
    // The last folder also serves as the set, since a `training` folder may stand beside `trial_1`.
    if (!numbered || /^trial/i.test(name)) fields.set ??= name;
  }
  return fields;
}

/** Names each take's class as LibEMG's notes in its folder do, or else as those in all other folders agree. */
export async function withLibEmgNames(takes: readonly Take[]): Promise<Take[]> {
  const folderOf = (take: Take): string => dirname(take.files[0].path);
  // Other tools write a metadata.json too, which is of no concern where classes have names already.
  const coded = takes.filter(({ fields }) => /^\d+$/.test(fields.label ?? ''));
  const byFolder = new Map<string, Map<string, string>>();
  for (const folder of new Set(coded.map(folderOf))) byFolder.set(folder, await classNames(folder));
  const byCode = groupBy(
    [...byFolder.values()].flatMap((names) => [...names]),
    ([code]) => code,
  );

  return takes.map((take) => {
    const { label: code = '' } = take.fields;
    const elsewhere = new Set(byCode.get(code)?.map(([, name]) => name));
    const agreed = elsewhere.size === 1 ? [...elsewhere][0] : undefined;
    return { ...take, className: byFolder.get(folderOf(take))?.get(code) ?? agreed };
  });
}

async function classNames(folder: string): Promise<Map<string, string>> {
  const names = new Map<string, string>();
  const add = (code: unknown, name: unknown): void => {
    if (typeof name === 'string' && name.trim() !== '') names.set(String(code), name.trim());
  };
  for (const entry of Object.values(await readNotes(join(folder, NOTES.metadata)))) {
    const { class_idx: code, class_name: name } = (entry ?? {}) as Record<string, unknown>;
    add(code, name);
  }
  const { class_map: map } = await readNotes(join(folder, NOTES.details));
  for (const [code, name] of Object.entries(map ?? {})) add(code, name);
  return names;
}

async function readNotes(path: string): Promise<Record<string, unknown>> {
  if (!existsSync(path)) return {};
  const text = await readText(path, LIMITS.modelBytes);
  try {
    return JSON.parse(text) ?? {};
  } catch (error) {
    // The cause quotes the file, line breaks and all.
    throw new MyoflowError(`${path}: the class names cannot be read: ${causeOf(error).replace(/\s+/g, ' ')}`);
  }
}
