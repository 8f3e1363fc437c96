import type { FeatureDefinition } from './definition.js';
import { mav } from './mav.js';
import { rms } from './rms.js';
import { ssc } from './ssc.js';
import { wl } from './wl.js';
import { zc } from './zc.js';

export { mav, rms, ssc, wl, zc };

/** The built-in features. */
export const FEATURES: readonly FeatureDefinition[] = [mav, rms, wl, zc, ssc];
