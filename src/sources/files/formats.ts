import { cytonLog } from '../serial/cyton-log.js';
import { BINARY_FORMATS } from './binary/index.js';
import type { FileFormat } from './recording.js';
import { text } from './text/text.js';

/** The first that matches reads the file. */
export const FORMATS: readonly FileFormat[] = [...BINARY_FORMATS, text, cytonLog];
