import { errorAt, MyoflowError } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import type { Graph } from '../../graphs/graph.js';
import { explicitGraph, type Plan, type Step } from '../../graphs/plan.js';
import type { FeatureSpec } from '../../nodes/features/definition.js';
import type { Data } from '../dataset/dataset.js';
import { planRecogniser } from '../graph-file.js';
import { crossValidate, startFolds, type Trial } from '../scoring/cross-validate.js';
import { type Evaluation, toEvaluation } from '../scoring/evaluation.js';
import { mean } from '../scoring/metrics.js';
import type { CompareOptions } from './compare.js';
import { withClassifiers } from './with-classifier.js';

export interface SelectFeaturesOptions extends CompareOptions {
  /** Keeps the features whose F1 alone is above this, from 0 to 1, and at least the best one. 0.6 by default. */
  readonly threshold?: number;
  /** Keeps this many of the best features instead. */
  readonly keep?: number;
}

export interface FeatureRank {
  readonly name: string;
  /** Of the feature alone, within the training parts: what the selection saw, and so not a test score. */
  readonly f1: number;
  /** The share of folds that kept it. */
  readonly keptShare: number;
  /** Whether `graph` has it. */
  readonly kept: boolean;
}

export interface FeatureSelection {
  /** The best first. */
  readonly ranking: readonly FeatureRank[];
  /** All features, then the selection that each fold made from its own training part; for each classifier. */
  readonly results: readonly Evaluation[];
  /** The graph with the features that the mean ranking keeps. */
  readonly graph: Graph;
}

const INNER_FOLDS = 3;

/**
 * Scores each of a graph's features alone, keeps the good ones, and tests the graph with those. Each fold selects by
 * cross-validation within its training part, so no reported result comes from data that its selection saw.
 */
export async function selectFeatures(
  graph: Graph | string,
  data: Data,
  options: SelectFeaturesOptions = {},
): Promise<FeatureSelection> {
  const { threshold = 0.6, keep, classifiers } = options;
  if (!(threshold >= 0 && threshold <= 1))
    throw new MyoflowError(`--threshold is ${threshold}; expected 0 to 1, such as 0.6`);
  if (keep !== undefined && !(Number.isInteger(keep) && keep >= 1))
    throw new MyoflowError(`--keep is ${keep}; expected 1 or more`);
  const plan = await planRecogniser(graph, options);
  const features = featuresOf(plan);
  const choose = (scores: ReadonlyMap<string, number>): string[] =>
    [...scores]
      .sort((a, b) => b[1] - a[1])
      .filter(([, f1], rank) => (keep === undefined ? rank === 0 || f1 > threshold : rank < keep))
      .map(([name]) => name);
  const using = (names: readonly string[]): Plan =>
    withFeatures(
      plan,
      names.map((name) => features.get(name) as string),
    );

  const seen: ReadonlyMap<string, number>[] = [];
  const results = await crossValidate(data, options, async (training) => {
    const scores = await scoreAlone(training, new Map([...features.keys()].map((name) => [name, using([name])])));
    seen.push(scores);
    const stages = [
      ['all features', plan],
      ['selected features', using(choose(scores))],
    ] as const;
    return new Map(
      stages.flatMap(([stage, own]) =>
        [...withClassifiers(own, classifiers, options)].map(([name, variant]) => [
          classifiers?.length ? `${stage}, ${name}` : stage,
          variant,
        ]),
      ),
    );
  });

  const overall = new Map(
    [...features.keys()].map((name) => [name, mean(seen.map((scores) => scores.get(name) ?? 0))]),
  );
  const kept = choose(overall);
  const ranking = [...overall].map(([name, f1]): FeatureRank => {
    return {
      name,
      f1,
      keptShare: mean(seen.map((scores) => Number(choose(scores).includes(name)))),
      kept: kept.includes(name),
    };
  });
  return { ranking: ranking.sort((a, b) => b.f1 - a.f1), results, graph: explicitGraph(using(kept)) };
}

async function scoreAlone(training: Trial, plans: Map<string, Plan>): Promise<Map<string, number>> {
  const byClass = [...groupBy(training.clips, ({ label }) => label).values()];
  const fewest = Math.min(...byClass.map((clips) => new Set(clips.map(({ repetition }) => repetition)).size));
  try {
    const { outcomes } = await startFolds(training, { folds: Math.max(2, Math.min(INNER_FOLDS, fewest)) }, () => plans);
    return new Map(
      [...(await outcomes)].map(([name, outcome]) => [name, toEvaluation(name, [outcome], { protocol: '' }).f1]),
    );
  } catch (error) {
    throw errorAt('while selecting within the training part', error);
  }
}

function specsOf({ definition, options }: Step): readonly FeatureSpec[] {
  return definition.type === 'features' ? (options.features as FeatureSpec[]) : [];
}

/** Each distinct feature of the plan as JSON, by its name. */
function featuresOf(plan: Plan): Map<string, string> {
  const specs = new Map(plan.steps.flatMap(specsOf).map((spec) => [JSON.stringify(spec), spec]));
  if (specs.size < 2)
    throw new MyoflowError(
      `graph "${plan.name}" has fewer than two features in a "features" node. Select from a graph such as amputee-forest.`,
    );
  const byType = groupBy(specs, ([, { type }]) => type);
  return new Map([...specs].map(([json, { type }]) => [byType.get(type)?.length === 1 ? type : json, json]));
}

/** A branch that is left with no features goes. */
function withFeatures(plan: Plan, wanted: readonly string[]): Plan {
  const alive = new Set(plan.streams);
  const fed = plan.steps.flatMap((step): Step[] => {
    const features = specsOf(step).filter((spec) => wanted.includes(JSON.stringify(spec)));
    const inputs = step.inputs.filter((input) => alive.has(input));
    const computes = specsOf(step).length > 0;
    if (inputs.length === 0 || (computes && features.length === 0)) return [];
    alive.add(step.name);
    return [{ ...step, inputs, options: computes ? { features } : step.options }];
  });
  const needed = new Set([fed[fed.length - 1].name]);
  for (const step of fed.toReversed()) if (needed.has(step.name)) for (const input of step.inputs) needed.add(input);
  return {
    ...plan,
    streams: plan.streams.filter((name) => needed.has(name)),
    steps: fed.filter(({ name }) => needed.has(name)),
  };
}
