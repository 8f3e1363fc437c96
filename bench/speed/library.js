import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const DIST = resolve(process.env.MYOFLOW_DIST ?? join(import.meta.dirname, '../../dist'));

/** The built command. */
export const MAIN = join(DIST, 'cli/main.js');

/** The built library, by its public exports. */
export const myoflow = await import(pathToFileURL(join(DIST, 'index.js')));
