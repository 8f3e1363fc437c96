import type { Decision } from '../../core/types.js';

/** The decision with another label, and the confidence that belongs to that label. */
export function relabel(decision: Decision, label: string | null): Decision {
  if (label === decision.label) return decision;
  const { classes, probabilities } = decision;
  const confidence = label === null ? Math.max(...probabilities) : probabilities[classes.indexOf(label)];
  return { ...decision, label, confidence };
}
