import type { Command } from 'commander';
import { JSON_FLAG, PLUGIN } from '../flags.js';
import { libraryOptions, type PluginFlags } from '../library-options.js';
import { table } from '../table.js';
import { printResult } from '../terminal.js';

export function graphsCommand(program: Command): void {
  program
    .command('graphs')
    .description('list the ready-made graphs, or check one and print it as YAML to edit')
    .argument('[graph]', 'a ready-made graph, or a file')
    .option(...JSON_FLAG)
    .option(...PLUGIN)
    .action(async (name: string | undefined, flags: PluginFlags & { json?: boolean }) => {
      if (name === undefined) return list(flags.json);
      const { loadGraph } = await import('../../training/graph-file.js');
      const { stringifyGraph } = await import('../../graphs/graph-text.js');
      const graph = await loadGraph(name, await libraryOptions(flags));
      return printResult(graph, flags.json, () => stringifyGraph(graph).trimEnd());
    });
}

async function list(json?: boolean): Promise<void> {
  const { GRAPH_NAMES, readyMadeGraph } = await import('../../graphs/ready-made/index.js');
  const graphs = GRAPH_NAMES.map((name) => ({ name, description: readyMadeGraph(name).description ?? '' }));
  await printResult(graphs, json, () =>
    table(
      graphs.map(({ name, description }) => [name, description]),
      2,
    ),
  );
}
