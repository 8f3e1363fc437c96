import { randomUUID } from 'node:crypto';
import { open, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { errorAt, MyoflowError } from '../core/errors.js';

/** Reads a file that a person may have saved: UTF-8 or UTF-16, with or without a byte-order mark. */
export async function readText(path: string, maxBytes: number): Promise<string> {
  let bytes: Buffer;
  try {
    if ((await stat(path)).size > maxBytes) throw new MyoflowError(`larger than the limit of ${maxBytes} bytes`);
    bytes = await readFile(path);
  } catch (error) {
    throw errorAt(path, error);
  }
  // These documents start with an ASCII character, so a zero beside it reveals UTF-16 that has no mark.
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    const lines = bytes.toString('utf8').split('\n');
    const line = lines.findIndex((text) => text.includes('\ufffd')) + 1;
    throw new MyoflowError(`${path} line ${line}: not UTF-8 text. Save the file as UTF-8.`);
  }
}

/** Writes a file whole or not at all: what was there stays until the new content is safely on disk. */
export async function writeText(path: string, text: string): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const draft = `${target}.${randomUUID().slice(0, 8)}.tmp`;
  try {
    const existing = await stat(target).catch(() => undefined);
    // A device or a pipe, such as /dev/stdout, must not be replaced by a file.
    if (existing && !existing.isFile()) return await writeFile(path, text);
    const file = await open(draft, 'wx', existing?.mode);
    try {
      await file.writeFile(text);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw errorAt(`cannot write ${path}`, error);
  }
}
