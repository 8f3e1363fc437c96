import type { ByteInput, ReadOptions } from '../recording.js';

export type Warn = (message: string) => void;

/** Sends warnings about one file, with its name in front. */
export function warner(input: ByteInput, options: ReadOptions): Warn {
  return (message) => options.onNotice?.({ type: 'warning', message: `${input.name}: ${message}` });
}
