import { errorAt } from '../../core/errors.js';
import { distinct } from '../../core/natural-order.js';
import type { Plan } from '../../graphs/plan.js';
import { type Data, findGroups, type Group } from '../dataset/dataset.js';
import { offlineGraph } from '../fit-graph.js';
import type { ItemCache } from '../offline-graph.js';
import { Reporter } from '../reporting.js';
import type { TrainOptions } from '../train.js';
import { type Evaluation, type GroupOutcome, toEvaluation } from './evaluation.js';
import { describeProtocol, type ProtocolOptions, splitIntoFolds } from './protocol.js';
import { type FoldOutcome, testFold } from './test-fold.js';

export interface EvaluateOptions extends TrainOptions, ProtocolOptions {
  /** Fits and scores each value of this field apart, such as `subject`. */
  readonly per?: string;
  /** Keeps the decision for every tested window, in each fold's `timelines`. */
  readonly timelines?: boolean;
}

/** The data that a choice may be based on, and the means to try graphs on it. */
export interface Trial extends Group {
  readonly cache: ItemCache;
  readonly seed: number;
  readonly reporter: Reporter;
}

/** The graphs to score on a fold, by name. It is shown the fold's training part only. */
export type Candidates = (training: Trial) => Promise<Map<string, Plan>> | Map<string, Plan>;

/** Scores graphs on the same folds, with features computed once for all of them. */
export async function crossValidate(
  data: Data,
  options: EvaluateOptions,
  candidates: Candidates,
): Promise<Evaluation[]> {
  const { per, seed = 0 } = options;
  const protocol = describeProtocol(options) + (per === undefined ? '' : `, per ${per}`);
  const whole = new Reporter(options);
  const loaders = await findGroups(data, options, per);
  const outcomes = new Map<string, GroupOutcome[]>();

  for (const [position, load] of loaders.entries()) {
    const task = per === undefined ? '' : `${per} ${position + 1} of ${loaders.length}`;
    const reporter = whole.part(task, position / loaders.length, 1 / loaders.length);
    const group = await load(reporter.part('reading', 0, 0.1).progress);
    const trial: Trial = { ...group, cache: new Map(), seed, reporter: reporter.part('', 0.1, 0.9) };
    try {
      for (const [name, outcome] of await runFolds(trial, options, candidates)) {
        outcomes.set(name, [...(outcomes.get(name) ?? []), outcome]);
      }
    } catch (error) {
      throw per === undefined ? error : errorAt(`${per} ${group.name}`, error);
    }
  }
  whole.progress(1);
  return [...outcomes].map(([name, groups]) => toEvaluation(name, protocol, groups, options.timelines));
}

/** Splits the data of a trial, and tests each candidate on each fold. */
export async function runFolds(
  trial: Trial,
  protocol: ProtocolOptions,
  candidates: Candidates,
): Promise<Map<string, GroupOutcome>> {
  const { name, clips, rest, seed, cache } = trial;
  const folds = splitIntoFolds(clips, protocol, seed);
  const outcomes = new Map<string, FoldOutcome[]>();
  for (const [f, fold] of folds.entries()) {
    const part = trial.reporter.part(folds.length > 1 ? fold.name : '', f / folds.length, 1 / folds.length);
    const plans = await candidates({ ...trial, clips: fold.train, reporter: part.part('', 0, 0) });
    for (const [c, [candidate, plan]] of [...plans].entries()) {
      const reporter = part.part(plans.size > 1 ? candidate : '', c / plans.size, 1 / plans.size);
      const outcome = await testFold(offlineGraph(plan, trial, cache), fold, { seed, rest, reporter });
      outcomes.set(candidate, [...(outcomes.get(candidate) ?? []), outcome]);
    }
  }
  const labels = distinct(clips.map(({ label }) => label));
  return new Map([...outcomes].map(([candidate, own]) => [candidate, { name, labels, rest, folds: own }]));
}
