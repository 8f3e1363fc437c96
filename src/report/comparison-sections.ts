import { formatSeconds } from '../core/duration.js';
import type { Evaluation } from '../training/scoring/evaluation.js';
import type { ChannelRanking } from '../training/selection/rank-channels.js';
import type { FeatureSelection } from '../training/selection/select-features.js';
import { byClass, confusion, partsOf, typicalOverTime } from './evaluation-sections.js';
import { bar, folded, percent, type Section, section, table } from './figures.js';
import { type Content, html } from './html.js';

/** The first of the most accurate. */
export function bestOf(results: readonly Evaluation[]): Evaluation {
  return results.reduce((best, result) => (result.accuracy > best.accuracy ? result : best));
}

/** Evaluations on the same folds, a row each. `heading` says what differs between them. */
export function sideBySide(title: string, heading: string, results: readonly Evaluation[], lead: string): Section {
  const rows = results.map((result) => {
    const { name, accuracy, smoothed, f1, delay } = result;
    const { parts } = partsOf(result);
    const marks = parts.length > 1 ? parts.map((part) => part.accuracy) : [];
    return [
      name,
      bar(accuracy, percent(accuracy), marks),
      percent(smoothed.accuracy),
      percent(f1),
      formatSeconds(delay),
    ];
  });
  const { noun, parts } = partsOf(results[0]);
  const note = parts.length > 1 ? `${lead} A bar is the mean, and each tick on it is one ${noun}.` : lead;
  return { title, note, body: table([heading, 'Accuracy', 'Final', 'F1', 'Delay'], rows) };
}

export function accuracyByPart(results: readonly Evaluation[]): Section | undefined {
  const { noun, parts } = partsOf(results[0]);
  if (parts.length < 2) return undefined;
  const row = (name: string, shares: readonly (number | undefined)[]): Content[] => {
    const highest = Math.max(...shares.map((share) => share ?? 0));
    return [
      name,
      ...shares.map((share) => (share === highest ? html`<mark>${percent(share)}</mark>` : percent(share))),
    ];
  };
  const accuracyOf = (result: Evaluation, name: string): number | undefined =>
    partsOf(result).parts.find((part) => part.name === name)?.accuracy;
  const rows = parts.map(({ name }) =>
    row(
      name,
      results.map((result) => accuracyOf(result, name)),
    ),
  );
  const mean = row(
    'Mean',
    results.map(({ accuracy }) => accuracy),
  );
  return {
    title: `By ${noun}`,
    note: 'Accuracy, with the highest of each row underlined.',
    body: table([noun, ...results.map(({ name }) => name)], rows, mean),
  };
}

export function eachInDetail(results: readonly Evaluation[]): Section {
  const body = results.map((result) => {
    const figure = html`<span class="figure">${percent(result.accuracy)}</span>`;
    const parts = [confusion(result), byClass(result), typicalOverTime(result)].map((part) => part && section(part, 3));
    return folded([html`<span>${result.name}</span>`, figure], parts, result === bestOf(results));
  });
  return { title: 'Each in detail', note: 'The most accurate is open.', body };
}

export function featureRanking({ ranking }: FeatureSelection): Section {
  const rows = ranking.map(({ name, f1, kept, keptShare }) => [
    name,
    bar(f1),
    kept ? html`<strong>yes</strong>` : 'no',
    `${Math.round(100 * keptShare)}%`,
  ]);
  return {
    title: 'Each feature alone',
    note: 'Measured within the training parts. The selection saw these scores, so they are not test results.',
    body: table(['Feature', 'F1', 'Kept', 'Folds that kept it'], rows),
  };
}

/** Best first. Where there are several streams, each has its stream's name before it. */
export function channelNames({ ranking }: ChannelRanking): string[] {
  const several = ranking.some(({ stream }) => stream !== ranking[0].stream);
  return ranking.map(({ stream, channel }) => (several ? `${stream}: ${channel}` : channel));
}

export function channelRanking(result: ChannelRanking): Section {
  const { ranking } = result;
  const names = channelNames(result);
  const rows = ranking.map(({ spread }, rank) => [
    names[rank],
    bar(spread / (ranking[0].spread || 1), spread.toFixed(3)),
    rank + 1,
  ]);
  return {
    title: 'Each channel',
    note: "How far a channel's features set the movements apart, in standard deviations, within the training parts.",
    body: table(['Channel', 'Spread', 'Rank'], rows),
  };
}
