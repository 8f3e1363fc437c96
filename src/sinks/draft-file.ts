import { randomUUID } from 'node:crypto';
import { type FileHandle, open, realpath, rename, rm, stat } from 'node:fs/promises';

/** A file being written. Only `commit` makes it take the place of what was there. */
export interface DraftFile {
  readonly handle: FileHandle;
  commit(): Promise<void>;
  discard(): Promise<void>;
}

/** Opens a file to be written whole or not at all. A device or a pipe, such as /dev/stdout, is written directly. */
export async function openDraft(path: string): Promise<DraftFile> {
  const existing = await stat(path).catch(() => undefined);
  if (existing && !existing.isFile()) return direct(await open(path, 'w'));

  const target = existing ? await realpath(path) : path;
  const draft = `${target}.${randomUUID().slice(0, 8)}.tmp`;
  const handle = await open(draft, 'wx', existing?.mode);
  const discard = async (): Promise<void> => {
    await handle.close().catch(() => undefined);
    await rm(draft, { force: true });
  };
  const commit = async (): Promise<void> => {
    try {
      await handle.sync();
      await handle.close();
      await rename(draft, target);
    } catch (error) {
      await discard();
      throw error;
    }
  };
  return { handle, commit, discard };
}

/** A file whose every write stands at once. */
export function direct(handle: FileHandle): DraftFile {
  return { handle, commit: () => handle.close(), discard: () => handle.close() };
}
