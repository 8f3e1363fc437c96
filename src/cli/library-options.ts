import { existsSync } from 'node:fs';
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { errorAt, MyoflowError } from '../core/errors.js';
import type { Plugin, PluginOptions } from '../graphs/catalog.js';
import type { ReportOptions } from '../training/reporting.js';
import { onNotice, onProgress } from './terminal.js';

export interface PluginFlags {
  readonly plugin?: readonly string[];
}

/** A command's flags as the library's options: its plugins loaded, and its reports sent to the terminal. */
export async function libraryOptions<Flags extends object>(
  flags: Flags & PluginFlags,
): Promise<Flags & PluginOptions & ReportOptions> {
  if (!flags.plugin) return { ...flags, onNotice, onProgress };
  register('./plugin-imports.js', import.meta.url);
  const plugins: Plugin[] = [];
  for (const path of flags.plugin) plugins.push(...(await loadPlugin(path)));
  return { ...flags, plugins, onNotice, onProgress };
}

/** All the definitions that a module exports, singly or in lists. */
async function loadPlugin(path: string): Promise<Plugin[]> {
  if (!existsSync(path)) throw new MyoflowError(`plugin ${path}: no such file`);
  const { isPlugin } = await import('../graphs/catalog.js');
  const exported: Record<string, unknown> = await import(pathToFileURL(path).href).catch((error: unknown) => {
    throw errorAt(`plugin ${path}`, error);
  });
  const plugins = Object.values(exported).flat().filter(isPlugin);
  if (plugins.length > 0) return plugins;
  throw new MyoflowError(`plugin ${path} exports nothing made by defineNode, defineFeature or defineClassifier`);
}
