import { MyoflowError } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import type { FeatureVector } from '../../core/types.js';
import { bindStreams, keepStreams } from '../../graphs/bind-streams.js';
import { planGraph } from '../../graphs/check-graph.js';
import type { Graph } from '../../graphs/graph.js';
import { explicitGraph, freeName, type Plan, type Step } from '../../graphs/plan.js';
import { readyMadeGraph } from '../../graphs/ready-made/index.js';
import { selectChannelsNode } from '../../nodes/signal/select-channels.js';
import type { Data } from '../dataset/dataset.js';
import { bindToGroup, offlineGraph, streamsFor } from '../fit-graph.js';
import { planRecogniser } from '../graph-file.js';
import { itemsInClip } from '../items-in-clip.js';
import { crossValidate, type EvaluateOptions, type Trial } from '../scoring/cross-validate.js';
import type { Evaluation } from '../scoring/evaluation.js';
import { mean } from '../scoring/metrics.js';

export interface RankChannelsOptions extends EvaluateOptions {
  /** The numbers of channels to test, beside all. By default every number. */
  readonly keep?: readonly number[];
}

export interface ChannelRank {
  readonly stream: string;
  readonly channel: string;
  /** The standard deviation across classes of a standardised feature's class means, averaged over its features. */
  readonly spread: number;
}

export interface ChannelRanking {
  /** The best first, by the mean over the folds' training parts. */
  readonly ranking: readonly ChannelRank[];
  /** With all channels, then with fewer: those that each fold ranked best on its own training part. */
  readonly results: readonly Evaluation[];
  /** The graph with the best channels, as many as the last of `keep`, or all. */
  readonly graph: Graph;
}

/** Ranks channels by how far their features set the classes apart, drops the weakest, and tests the graph again. */
export async function rankChannels(
  graph: Graph | string,
  data: Data,
  options: RankChannelsOptions = {},
): Promise<ChannelRanking> {
  const plan = await planRecogniser(graph, options);
  const seen: ChannelRank[] = [];
  let bound = plan;
  const results = await crossValidate(data, options, (training) => {
    bound = bindToGroup(plan, training);
    const ranks = rank(bound, training);
    seen.push(...ranks);
    const wrong = options.keep?.find((count) => !(Number.isInteger(count) && count >= 1 && count <= ranks.length));
    if (wrong !== undefined)
      throw new MyoflowError(`--keep is ${wrong}, but there are ${ranks.length} channels to rank`);
    const counts = [ranks.length, ...(options.keep ?? ranks.map((_, dropped) => ranks.length - dropped))];
    return new Map(
      counts.map((count) => [`${count} channel${count > 1 ? 's' : ''}`, withChannels(bound, ranks, count)]),
    );
  });

  const ranking = [...groupBy(seen, ({ stream, channel }) => JSON.stringify([stream, channel])).values()].map(
    (same) => ({
      ...same[0],
      spread: mean(same.map(({ spread }) => spread)),
    }),
  );
  const best = withChannels(bound, ranking, options.keep?.at(-1) ?? ranking.length);
  return { ranking: bestFirst(ranking), results, graph: explicitGraph(best) };
}

function bestFirst(ranks: readonly ChannelRank[]): ChannelRank[] {
  return ranks.toSorted((a, b) => b.spread - a.spread);
}

/** In the order of the streams and their channels. */
function rank(ranked: Plan, training: Trial): ChannelRank[] {
  // Covariances belong to no single channel, so a graph of only those is ranked by the baseline's features.
  const own = ranked.steps.some(({ definition }) => definition.type === 'features');
  const plan = own ? ranked : bindStreams(planGraph(readyMadeGraph('hudgins')), ranked.streams);
  const graph = offlineGraph(plan, training, training.cache);
  const streams = streamsFor(plan, training);
  const spreads = plan.steps
    .filter(({ definition }) => definition.type === 'features')
    .flatMap(({ name }) => {
      const shape = graph.shapes.get(name) ?? {};
      const stream = plan.streams[streams.findIndex((each) => each.name === shape.stream?.name)];
      const classes = [...groupBy(training.clips, ({ label }) => label).values()]
        .map((clips) =>
          clips.flatMap((clip) => itemsInClip(graph.output(clip.recording, name) as FeatureVector[], clip, shape)),
        )
        .filter((vectors) => vectors.length > 0);
      // One channel's name can be the start of another's, as with `acc` and `acc.x`.
      const longestFirst = (shape.stream?.channels ?? []).toSorted((a, b) => b.length - a.length);
      return (classes[0]?.[0].names ?? []).map((feature, column) => {
        const channel = longestFirst.find((candidate) => feature.startsWith(`${candidate}.`));
        return {
          stream,
          channel,
          spread: classSpread(classes.map((vectors) => vectors.map(({ values }) => values[column]))),
        };
      });
    });

  const ranks = streams.flatMap(({ channels }, s) =>
    channels.flatMap((channel): ChannelRank[] => {
      const own = spreads.filter((each) => each.stream === plan.streams[s] && each.channel === channel);
      return own.length > 0
        ? [{ stream: plan.streams[s], channel, spread: mean(own.map(({ spread }) => spread)) }]
        : [];
    }),
  );
  if (ranks.length === 0)
    throw new MyoflowError(`graph "${plan.name}" has no features of single channels to rank them by`);
  return ranks;
}

function classSpread(classes: readonly (readonly number[])[]): number {
  const deviation = (values: readonly number[]): number => {
    const centre = mean(values);
    return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
  };
  const all = classes.flat();
  const overall = deviation(all);
  // A flat channel's deviation is only rounding.
  return overall > 1e-12 * Math.abs(all[0]) ? deviation(classes.map(mean)) / overall : 0;
}

/** The channels keep their order, which matters on an armband. */
function withChannels(plan: Plan, ranks: readonly ChannelRank[], count: number): Plan {
  if (count === ranks.length) return plan;
  const best = new Set(bestFirst(ranks).slice(0, count));
  const byStream = groupBy(
    ranks.filter((each) => best.has(each)),
    ({ stream }) => stream,
  );
  const pruned = keepStreams(plan, [...byStream.keys()]);

  const taken = new Set([...plan.streams, ...plan.steps.map(({ name }) => name)]);
  const pickers = new Map(
    [...byStream].map(([stream, own]): [string, Step] => {
      const options = { channels: own.map(({ channel }) => channel) };
      const name = freeName(`${stream}.best`, taken);
      return [stream, { name, definition: selectChannelsNode, options, inputs: [stream], place: `node "${name}"` }];
    }),
  );
  const rewired = pruned.steps.map((step) => ({
    ...step,
    inputs: step.inputs.map((input) => pickers.get(input)?.name ?? input),
  }));
  return { ...pruned, steps: [...pickers.values(), ...rewired] };
}
