import { setFlagsFromString } from 'node:v8';

/** Bytes of bytecode that a function runs before it is optimised: about twenty times V8's own choice. */
const BUDGET = 3_000_000;

/**
 * Keeps V8's optimising compiler to the hottest functions. A short job otherwise spends a quarter of its CPU time on
 * compiling code that it is about to be done with. The flag is that of Node.js 20; later versions are left as they are.
 */
export function optimizeLater(): void {
  if (process.versions.node.startsWith('20.')) setFlagsFromString(`--interrupt-budget=${BUDGET}`);
}
