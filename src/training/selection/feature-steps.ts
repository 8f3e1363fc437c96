import { isClassifier, type Plan, type Step } from '../../graphs/plan.js';
import { leadingTo } from '../prune-plan.js';

/** The steps that turn signal into features for a classifier; not those that only feed `strength`, say. */
export function featureSteps({ steps }: Plan): Step[] {
  const classifiers = steps.filter(isClassifier).map(({ name }) => name);
  const used = leadingTo(classifiers, steps);
  return steps.filter(
    ({ name, definition: { input, output } }) =>
      used.has(name) && output === 'features' && ![input].flat().includes('features'),
  );
}
