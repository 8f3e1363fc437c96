import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startContender } from './contender.js';

export const PYTHON = process.env.MYOFLOW_PYTHON ?? '/usr/bin/python3';

// Without these two, OpenBLAS picks the best kernels that the processor has.
const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...inherited } = process.env;
export const PLAIN = { ...inherited, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1', MKL_NUM_THREADS: '1' };

/** glibc otherwise hands each large temporary array back to the system, and faults the next one in page by page. */
export const TUNED = { ...PLAIN, MALLOC_TRIM_THRESHOLD_: String(2 ** 30), MALLOC_MMAP_THRESHOLD_: String(2 ** 25) };

export function script(name) {
  return join(import.meta.dirname, 'baseline', name);
}

/** Saves equally long rows of numbers where `load` in baseline/worker.py finds them. */
export function saveRows(path, arrays, columns) {
  writeFileSync(path, Buffer.concat(arrays.map((a) => Buffer.from(a.buffer, a.byteOffset, a.byteLength))));
  return { path, columns };
}

export function startBaseline(name, settings, env) {
  return startContender(PYTHON, script(name), settings, env);
}
