import { MyoflowError } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import type { Decision } from '../../core/types.js';
import { outputOf } from '../../graphs/plan.js';
import { decisionDelay } from '../../graphs/shapes.js';
import { type Clip, labelsOf } from '../dataset/clip.js';
import { type FitOptions, fitGraph, tooShort, warnOfShortClips } from '../fit-graph.js';
import { itemsInClip } from '../items-in-clip.js';
import type { OfflineGraph } from '../offline-graph.js';
import type { Fold } from './protocol.js';

/** The tested windows of one recording, in order: each list has an entry per window. */
export interface Timeline {
  readonly recording: string;
  readonly t: readonly number[];
  readonly truth: readonly string[];
  /** Before rejection and smoothing. */
  readonly raw: readonly (string | null)[];
  readonly label: readonly (string | null)[];
  readonly confidence: readonly number[];
}

export interface FoldOutcome {
  readonly name: string;
  readonly timelines: readonly Timeline[];
  /** For each change of movement, the seconds until the decisions followed; null if they never did. */
  readonly responses: readonly (number | null)[];
  readonly delay: number;
}

/** Fits a fresh graph on a fold's training part, and runs it over the recordings of its test part. */
export async function testFold(graph: OfflineGraph, fold: Fold, options: FitOptions): Promise<FoldOutcome> {
  const { reporter } = options;
  await fitGraph(graph, fold.train, options);
  const trained = labelsOf(fold.train);
  for (const label of labelsOf(fold.test)) {
    if (!trained.includes(label)) reporter.warn(`class "${label}" is tested in a fold that has none of it to train on`);
  }

  const { name } = outputOf(graph.plan);
  const shape = graph.shapes.get(name) ?? {};
  const timelines: Timeline[] = [];
  const responses: (number | null)[] = [];
  const empty: Clip[] = [];

  for (const [recording, clips] of groupBy(fold.test, (clip) => clip.recording)) {
    const decisions = graph.output(recording, name) as readonly Decision[];
    const tested = clips.flatMap((clip) => {
      const own = itemsInClip(decisions, clip, shape);
      if (own.length === 0) empty.push(clip);
      else if (clip.onset !== undefined) responses.push(responseTo(clip, clip.onset, decisions));
      return own.map((decision) => ({ decision, truth: clip.label }));
    });
    if (tested.length === 0) continue;
    timelines.push({
      recording: recording.name,
      t: tested.map(({ decision }) => decision.t),
      truth: tested.map(({ truth }) => truth),
      raw: tested.map(({ decision }) => decision.raw),
      label: tested.map(({ decision }) => decision.label),
      confidence: tested.map(({ decision }) => decision.confidence),
    });
  }
  if (timelines.length === 0) throw new MyoflowError(`there is nothing to test: ${tooShort(empty[0], shape)}`);
  warnOfShortClips(empty, shape, reporter);
  return { name: fold.name, timelines, responses, delay: decisionDelay(shape) };
}

function responseTo({ label, to }: Clip, onset: number, decisions: readonly Decision[]): number | null {
  const first = decisions.find((decision) => decision.t > onset && decision.t <= to && decision.label === label);
  return first ? Math.round((first.t - onset) * 1e6) / 1e6 : null;
}
