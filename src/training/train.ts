import type { PluginOptions } from '../graphs/catalog.js';
import type { Graph } from '../graphs/graph.js';
import { createModel, type Model } from '../graphs/model.js';
import { parseModel, stringifyModel } from '../graphs/model-json.js';
import { labelsOf } from './dataset/clip.js';
import { type Data, type DataOptions, type Group, readData } from './dataset/dataset.js';
import { warnOfDoubtfulData } from './doubts/index.js';
import { fitGraph, offlineGraph, streamsFor } from './fit-graph.js';
import { planRecogniser } from './graph-file.js';
import type { OfflineGraph } from './offline-graph.js';
import { Reporter, type ReportOptions } from './reporting.js';
import { treeGrower } from './threads/share-work.js';
import { type ThreadOptions, withPool } from './threads/worker-pool.js';

export interface TrainOptions extends DataOptions, PluginOptions, ReportOptions, ThreadOptions {
  /** The same seed and data give the same model. 0 by default. */
  readonly seed?: number;
}

/**
 * Fits a graph to labelled recordings. `graph` is the graph itself, the name of a ready-made one, or a file.
 *
 * ```ts
 * const model = await train('hudgins', 'takes/{label}_{rep}.csv', { rate: 200 });
 * await saveModel('hand.json', model);
 * ```
 */
export async function train(graph: Graph | string, data: Data, options: TrainOptions = {}): Promise<Model> {
  const plan = await planRecogniser(graph, options);
  const reporter = new Reporter(options);
  const group = await readData(data, options, reporter.part('reading', 0, 0.2).progress);
  warnOfDoubtfulData(group, reporter);
  const offline = offlineGraph(plan, group);
  const fitting = { seed: options.seed ?? 0, rest: group.rest, reporter: reporter.part('', 0.2, 0.8) };
  await withPool(options, (pool) => fitGraph(offline, group.clips, { ...fitting, treeGrower: treeGrower(pool) }));
  reporter.progress(1);
  return toModel(offline, group, options);
}

/** Goes through the file's text, so that a model behaves the same before and after it is saved. */
function toModel({ plan, learned }: OfflineGraph, group: Group, { plugins }: PluginOptions): Model {
  const streams = streamsFor(plan, group).map((stream, s) => ({ ...stream, name: plan.streams[s] }));
  const model = createModel(plan, { streams, labels: labelsOf(group.clips), rest: group.rest, learned });
  return parseModel(stringifyModel(model), { name: 'after training', plugins });
}
