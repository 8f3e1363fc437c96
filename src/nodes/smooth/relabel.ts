import type { Decision } from '../../core/types.js';

/** The decision with another label, and the confidence that belongs to that label. */
export function relabel(decision: Decision, label: string | null): Decision {
  if (label === decision.label) return decision;
  const { classes, probabilities, strength } = decision;
  const confidence = label === null ? Math.max(...probabilities) : probabilities[classes.indexOf(label)];
  // A strength was measured for the old label, and must not drive another movement.
  return strength === undefined ? { ...decision, label, confidence } : { ...decision, label, confidence, strength: 0 };
}
