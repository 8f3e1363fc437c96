import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { MyoflowError } from '../../core/errors.js';
import type { ReadOptions } from '../../sources/files/recording.js';
import { findLibEmgFiles, withLibEmgNames } from './libemg.js';
import { type FoundFile, findFiles, isFolder, isPattern } from './path-pattern.js';
import type { Listing } from './take.js';

/** The manifest that makes a folder a data set. */
export const MANIFEST_NAME = 'dataset.yaml';

/** Finds the recordings that DATA stands for: a file, a manifest, a folder or a path pattern. */
export async function listData(data: string, options: ReadOptions): Promise<Listing> {
  const folder = isFolder(data);
  const manifest = folder ? join(data, MANIFEST_NAME) : data;
  let listing: Listing;
  if (/\.(ya?ml|json)$/i.test(manifest) && existsSync(manifest)) {
    listing = await (await import('./manifest.js')).readManifest(manifest, options);
  } else {
    const found = folder ? filesOfFolder(data) : filesOfPath(data);
    listing = { takes: found.map(({ path, fields }) => ({ files: [{ path, options }], fields })) };
  }
  return { ...listing, takes: await withLibEmgNames(listing.takes) };
}

function filesOfPath(path: string): FoundFile[] {
  return isPattern(path) && !existsSync(path) ? findFiles(path) : [{ path, fields: {} }];
}

function filesOfFolder(folder: string): FoundFile[] {
  const found = findLibEmgFiles(folder);
  if (found.length > 0) return found;
  const [{ path }] = findFiles('**', folder);
  throw new MyoflowError(
    `${folder} is a folder with no ${MANIFEST_NAME} and no LibEMG files. It holds files such as ${path}. ` +
      `Say where their names give the class, with a pattern in quotes like '${join(folder, '{label}_{rep}.csv')}', ` +
      `or use '${join(folder, '*.csv')}' if they have a label column.`,
  );
}
