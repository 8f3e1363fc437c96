import type { Decision } from '../core/types.js';

/** A decision as every sink sends it: one JSON object, the same bytes for the same signal. */
export function decisionJson({ seq, t, label, confidence, strength, bridged, reason }: Decision): string {
  return JSON.stringify({ seq, t, label, confidence, strength, bridged: bridged || undefined, reason });
}

export function decisionLine(decision: Decision): string {
  return `${decisionJson(decision)}\n`;
}
