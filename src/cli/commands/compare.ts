import type { Command } from 'commander';
import type { CompareOptions } from '../../training/selection/compare.js';
import { describeResults } from '../describe-evaluation.js';
import { CLASSIFIERS, DATA, type ResultFlags, withProtocolFlags } from '../flags.js';
import { scoreAndReport } from '../scoring.js';
import * as value from '../values.js';

export function compareCommand(program: Command): void {
  const command = program
    .command('compare')
    .description('score several graphs or classifiers on the same folds')
    .argument('<graphs>', 'ready-made graphs or files, with commas between', value.list)
    .argument(...DATA)
    .option(...CLASSIFIERS);
  withProtocolFlags(command).action(async (graphs: string[], data: string, flags: CompareOptions & ResultFlags) => {
    const { compare } = await import('../../training/selection/compare.js');
    await scoreAndReport({
      graphs,
      data,
      flags,
      score: (loaded, options) => compare(loaded, data, options),
      describe: ({ results }) => `In percent, ${results[0].protocol}:\n${describeResults(results)}`,
    });
  });
}
