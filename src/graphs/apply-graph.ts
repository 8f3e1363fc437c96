import type { OperatorFunction } from 'rxjs';
import { MyoflowError } from '../core/errors.js';
import { suggest } from '../core/suggest.js';
import type { Items, Kind, SampleBlock, StreamInfo } from '../core/types.js';
import type { PluginOptions } from './catalog.js';
import { planGraph } from './check-graph.js';
import type { Graph } from './graph.js';
import type { Adapter } from './match-streams.js';
import { checkShapes } from './shapes.js';
import { wire } from './wire.js';

/**
 * A graph that has nothing to learn, as one operator. It gives the items of its last node.
 *
 * ```ts
 * blocks.pipe(applyGraph<'features'>(graph));
 * ```
 */
export function applyGraph<Output extends Kind = Kind>(
  graph: Graph,
  options: PluginOptions = {},
): OperatorFunction<SampleBlock, Items[Output]> {
  const plan = planGraph(graph, options);
  const learner = plan.steps.find(({ definition }) => definition.fit);
  if (learner) throw new MyoflowError(`${learner.place} has to learn first. Train the graph, and use predict(model).`);

  const route = (found: StreamInfo): Adapter[] => {
    const name = plan.streams.length === 1 ? plan.streams[0] : found.name;
    if (!plan.streams.includes(name))
      throw new MyoflowError(`the graph has no stream "${name}". ${suggest(name, plan.streams)}`);
    const stream = { ...found, name };
    if (plan.streams.length === 1) checkShapes(plan, [found]);
    return [(block) => ({ ...block, stream })];
  };
  return wire(plan, {}, { route }) as OperatorFunction<SampleBlock, Items[Output]>;
}
