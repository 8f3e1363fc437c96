import type { Decision } from './types.js';

/** The null decision that tells consumers to stop. It takes the place of the window that did not come. */
export function stopAfter(last: Decision, step: number): Decision {
  return {
    seq: last.seq + 1,
    t: Math.round((last.t + step) * 1e9) / 1e9,
    bridged: false,
    label: null,
    confidence: 0,
    raw: null,
    classes: last.classes,
    probabilities: new Float64Array(last.classes.length),
    ...(last.strength !== undefined && { strength: 0 }),
    reason: 'no-signal',
  };
}
