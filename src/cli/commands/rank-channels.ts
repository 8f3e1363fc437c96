import type { Command } from 'commander';
import type { ChannelRanking, RankChannelsOptions } from '../../training/selection/rank-channels.js';
import { describeResults } from '../describe-evaluation.js';
import { DATA, GRAPH, type ResultFlags, withProtocolFlags } from '../flags.js';
import { scoreAndReport } from '../scoring.js';
import { table } from '../table.js';
import * as value from '../values.js';

export function rankChannelsCommand(program: Command): void {
  const command = program
    .command('rank-channels')
    .description('rank the channels, drop the weakest, and test that on unseen data')
    .argument(...GRAPH)
    .argument(...DATA)
    .option('--keep <counts>', 'the numbers of channels to test: 6,4 (default: all)', (text) =>
      value.list(text).map(value.whole),
    )
    .option('--out <graph>', 'write the graph with the best channels, as many as the last of --keep');
  withProtocolFlags(command).action(async (graph: string, data: string, flags: RankChannelsOptions & ResultFlags) => {
    const { rankChannels } = await import('../../training/selection/rank-channels.js');
    await scoreAndReport({
      graphs: [graph],
      data,
      flags,
      describe,
      score: ([loaded], options) => rankChannels(loaded, data, options),
    });
  });
}

function describe({ ranking, results }: ChannelRanking): string {
  const rows = ranking.map(({ stream, channel, spread }) => [channel, stream, spread.toFixed(3)]);
  return (
    `How far each channel sets the classes apart, within the training parts:\n${table([['channel', 'stream', 'spread'], ...rows], 2)}\n\n` +
    `On the test parts, which no ranking saw, ${results[0].protocol}:\n${describeResults(results)}`
  );
}
