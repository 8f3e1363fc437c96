import { formatSeconds } from '../core/duration.js';
import type { Evaluation } from '../training/scoring/evaluation.js';
import { mean } from '../training/scoring/metrics.js';
import type { Comparison } from '../training/selection/compare.js';
import type { ChannelRanking } from '../training/selection/rank-channels.js';
import type { FeatureSelection } from '../training/selection/select-features.js';
import {
  accuracyByPart,
  bestOf,
  channelRanking,
  eachInDetail,
  featureRanking,
  sideBySide,
} from './comparison-sections.js';
import { isSmoothed } from './confusion.js';
import { byClass, byPart, confusion, delay, overTime, partsOf } from './evaluation-sections.js';
import { type Headline, percent, type Section, thousands } from './figures.js';

/** What `evaluate`, `compare`, `selectFeatures` or `rankChannels` gives. */
export type Reportable = Evaluation | Comparison | FeatureSelection | ChannelRanking;

/** What a report says of its result. */
export interface Contents {
  readonly title: string;
  readonly lead: string;
  readonly headlines: readonly Headline[];
  readonly sections: readonly (Section | undefined)[];
}

export function contentsOf(result: Reportable): Contents {
  if (!('results' in result)) return ofEvaluation(result);
  const { results } = result;
  const several = (title: string, headlines: Headline[], sections: Section[]): Contents => ({
    title,
    lead: leadOf(results[0]),
    headlines,
    sections: [...sections, accuracyByPart(results), eachInDetail(results)],
  });
  const headline = (name: string, each: Evaluation): Headline => ({
    name,
    value: percent(each.accuracy),
    note: each.name,
  });

  if (!('ranking' in result)) {
    const lowest = results.reduce((least, each) => (each.accuracy < least.accuracy ? each : least));
    const note =
      'All were trained and tested on the same parts. Choosing the best by these scores flatters it a little.';
    const table = sideBySide('Side by side', 'Graph', results, note);
    return several(
      'Comparison',
      [headline('Highest accuracy', bestOf(results)), headline('Lowest accuracy', lowest)],
      [table],
    );
  }
  const note = 'Each fold chose from its own training part, so no choice saw the data that it is tested on.';
  if (isChannelRanking(result)) {
    const sections = [channelRanking(result), sideBySide('With fewer channels', 'Kept', results, note)];
    const strongest = result.ranking.slice(0, 3).map(({ channel }) => channel);
    const headlines = [
      {
        name: 'Best channel',
        value: strongest[0],
        note: strongest
          .slice(1)
          .map((name) => `then ${name}`)
          .join(', '),
      },
      headline('Accuracy with all', results[0]),
      ...(results.length > 1 ? [headline('Highest with fewer', bestOf(results.slice(1)))] : []),
    ];
    return several(`Channel ranking for ${result.graph.name}`, headlines, sections);
  }
  const kept = result.ranking.filter((feature) => feature.kept).map(({ name }) => name);
  const chosen = { name: 'Features kept', value: `${kept.length} of ${result.ranking.length}`, note: kept.join(', ') };
  // The first half of the results has all features, and the second the selection: one of each for every classifier.
  const stages = [
    headline('Accuracy with all', bestOf(results.slice(0, results.length / 2))),
    headline('Accuracy with the selection', bestOf(results.slice(results.length / 2))),
  ];
  const sections = [featureRanking(result), sideBySide('With fewer features', 'Kept', results, note)];
  return several(`Feature selection for ${result.graph.name}`, [chosen, ...stages], sections);
}

function isChannelRanking(result: FeatureSelection | ChannelRanking): result is ChannelRanking {
  return 'channel' in result.ranking[0];
}

function ofEvaluation(evaluation: Evaluation): Contents {
  const { name, accuracy, smoothed, streams } = evaluation;
  const { noun, parts } = partsOf(evaluation);
  const shares = parts.map((part) => part.accuracy);
  const range = `${percent(Math.min(...shares))} to ${percent(Math.max(...shares))} by ${noun}`;
  const headlines = [
    { name: 'Accuracy', value: percent(accuracy), note: parts.length > 1 ? range : 'of windows, as classified' },
    balanced(evaluation),
    isSmoothed(evaluation) && {
      name: 'Final accuracy',
      value: percent(smoothed.accuracy),
      note: 'after smoothing and rejection',
    },
    smoothed.activeError !== null && {
      name: 'Active error',
      value: percent(smoothed.activeError),
      note: 'of decisions to move were wrong',
    },
    smoothed.rejectionRate > 0 && {
      name: 'Rejected',
      value: percent(smoothed.rejectionRate),
      note: 'of windows got no decision',
    },
    { name: 'Delay', value: formatSeconds(evaluation.delay), note: 'from the window and smoothing' },
  ];
  const fused = { ...evaluation, name: 'all together' };
  const alone =
    streams && sideBySide('Each stream alone', 'Stream', [...streams, fused], 'The same graph, on the same parts.');
  return {
    title: `Evaluation of ${name}`,
    lead: leadOf(evaluation),
    headlines: headlines.filter((headline) => headline !== false),
    sections: [
      byPart(evaluation),
      alone,
      confusion(evaluation),
      byClass(evaluation),
      overTime(evaluation),
      delay(evaluation),
    ],
  };
}

/** Where one class has most of the windows, as rest often has, accuracy says little of the others. */
function balanced({ classes, windows }: Evaluation): Headline | false {
  const tested = classes.filter((each) => each.windows > 0);
  const largest = tested.reduce((most, each) => (each.windows > most.windows ? each : most));
  const others = (windows - largest.windows) / (tested.length - 1);
  const note = `counts each movement alike; “${largest.label}” has ${percent(largest.windows / windows)} of the windows`;
  const value = percent(mean(tested.map(({ recall }) => recall)));
  return largest.windows > 2 * others && { name: 'Balanced accuracy', value, note };
}

function leadOf({ labels, windows, protocol }: Evaluation): string {
  return `${labels.length} movements and ${thousands(windows)} tested windows; ${protocol}.`;
}
