import type { ChannelProblem } from '../../math/channel-health.js';
import type { State } from '../protocol.js';
import { byId, element, setList, setWarnings } from './dom.js';
import { counted, sentence } from './wording.js';

const ADVICE: readonly (readonly [ChannelProblem, string, string])[] = [
  ['flat', 'No change on', 'Check that the lead is plugged in and the sensor is powered.'],
  ['railed', 'Clipping on', 'Check that the electrode touches the skin, or lower the gain.'],
  ['hum', 'Mains hum on', 'Check the reference electrode, and move away from power cables.'],
];

const NAMED_CHANNELS = 8;

export function showSignal(state: State): void {
  const { source, dataset } = state;
  setWarnings(byId('advice'), electrodeAdvice(state));
  setTerms(byId('facts'), [
    ...source.names.map((name) => ['Source', name]),
    ...source.streams.map(({ name, channels, rate }) => [
      'Stream',
      `${name}: ${counted(channels.length, 'channel')} at ${Number(rate.toFixed(2))} Hz`,
    ]),
    ['Channels', channelSummary(state)],
    ['Lost', counted(source.lost, 'sample')],
    ['Folder', dataset.folder],
  ]);
  byId('events-card').hidden = source.notices.length === 0;
  setTerms(
    byId('events'),
    source.notices.map(({ time, message }) => [new Date(time).toLocaleTimeString(), sentence(message)]).reverse(),
  );
}

/** A line for each kind of problem that a channel has now. */
export function electrodeAdvice({ source: { streams }, health }: State): string[] {
  return ADVICE.flatMap(([problem, finding, advice]) => {
    const names = streams.flatMap(({ name, channels }, s) =>
      channels.filter((_, c) => health[s][c] === problem).map((own) => (streams.length > 1 ? `${name} ${own}` : own)),
    );
    const more = names.length > NAMED_CHANNELS ? ` and ${names.length - NAMED_CHANNELS} more` : '';
    return names.length > 0 ? [`${finding} ${names.slice(0, NAMED_CHANNELS).join(', ')}${more}. ${advice}`] : [];
  });
}

function channelSummary({ health }: State): string {
  const all = health.flat();
  if (all.every((own) => own === 'unknown')) return 'Not checked yet';
  return `${all.filter((own) => own === 'good').length} of ${all.length} look good`;
}

function setTerms(list: Element, terms: readonly string[][]): void {
  setList(list, terms, ([term, text]) => [element('dt', '', term), element('dd', '', text)]);
}
