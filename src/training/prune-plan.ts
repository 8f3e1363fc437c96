import { outputOf, type Plan, type Step } from '../graphs/plan.js';

/**
 * What is left of a plan with only some `streams`, and with only the steps that `change` returns. A step that is left
 * without its input goes too, and so does one that nothing needs any more. Undefined if no output is left.
 */
export function prunePlan(
  plan: Plan,
  streams: readonly string[],
  change: (step: Step) => Step | undefined = (step) => step,
): Plan | undefined {
  /** For each stream and step that still gives something, the name that gives it now. */
  const sources = new Map(streams.map((name) => [name, name]));
  const steps: Step[] = [];
  for (const step of plan.steps.flatMap((original) => change(original) ?? [])) {
    const inputs = step.inputs.flatMap((input) => sources.get(input) ?? []);
    const kinds = [step.definition.input].flat();
    if (inputs.length >= kinds.length) {
      steps.push({ ...step, inputs });
      sources.set(step.name, step.name);
    } else if (sources.has(step.inputs[0]) && kinds[0] === step.definition.output) {
      // It only adds to its first input, as `strength` does, so the steps after it can take that instead.
      sources.set(step.name, inputs[0]);
    }
  }

  const output = sources.get(outputOf(plan).name);
  if (output === undefined) return undefined;
  const needed = leadingTo([output], steps);
  return {
    ...plan,
    streams: plan.streams.filter((name) => needed.has(name)),
    steps: steps.filter(({ name }) => needed.has(name)),
  };
}

/** These names, and those of all the steps and streams that lead to them. */
export function leadingTo(names: readonly string[], steps: readonly Step[]): Set<string> {
  const found = new Set(names);
  for (const step of steps.toReversed()) if (found.has(step.name)) for (const input of step.inputs) found.add(input);
  return found;
}
