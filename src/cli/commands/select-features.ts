import type { Command } from 'commander';
import type { FeatureSelection, SelectFeaturesOptions } from '../../training/selection/select-features.js';
import { describeResults } from '../describe-evaluation.js';
import { CLASSIFIERS, DATA, GRAPH, type ResultFlags, withProtocolFlags } from '../flags.js';
import { scoreAndReport } from '../scoring.js';
import { percent, table } from '../table.js';
import * as value from '../values.js';

export function selectFeaturesCommand(program: Command): void {
  const command = program
    .command('select-features')
    .description("rank a graph's features, keep the good ones, and test that on unseen data")
    .argument(...GRAPH)
    .argument(...DATA)
    .option('--threshold <f1>', 'keep the features whose F1 alone is above this (default: 0.6)', value.number)
    .option('--keep <count>', 'keep this many of the best instead', value.whole)
    .option(...CLASSIFIERS)
    .option('--out <graph>', 'write the graph with the kept features');
  withProtocolFlags(command).action(async (graph: string, data: string, flags: SelectFeaturesOptions & ResultFlags) => {
    const { selectFeatures } = await import('../../training/selection/select-features.js');
    await scoreAndReport({
      graphs: [graph],
      data,
      flags,
      describe,
      score: ([loaded], options) => selectFeatures(loaded, data, options),
    });
  });
}

function describe({ ranking, results }: FeatureSelection): string {
  const rows = ranking.map(({ name, kept, f1, keptShare }) => [
    name,
    kept ? 'yes' : 'no',
    percent(f1),
    `${Math.round(100 * keptShare)}%`,
  ]);
  return (
    `Each feature alone, within the training parts (what the selection saw):\n${table([['feature', 'kept', 'F1', 'of folds'], ...rows], 2)}\n\n` +
    `On the test parts, which no selection saw, ${results[0].protocol}:\n${describeResults(results)}`
  );
}
