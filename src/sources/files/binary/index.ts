import type { FileFormat } from '../recording.js';
import { edf } from './edf/edf.js';
import { mat } from './mat/mat.js';
import { npy } from './npy.js';
import { UNSUPPORTED } from './unsupported.js';
import { wav } from './wav.js';
import { xdf } from './xdf/xdf.js';

/** Each is told by its first bytes, so they go before text. */
export const BINARY_FORMATS: readonly FileFormat[] = [edf, mat, xdf, wav, npy, ...UNSUPPORTED];
