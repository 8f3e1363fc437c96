import { formatSeconds } from '../../core/duration.js';
import { groupBy } from '../../core/group-by.js';
import type { NoticeOptions } from '../../core/notices.js';
import type { LabelMark } from '../../sources/files/recording.js';
import { type Clip, extentOf, type Fields, type Recording, recordingsOf } from './clip.js';

const MUCH_UNLABELLED = 0.05;

interface Stretch extends Pick<Clip, 'label' | 'from' | 'to' | 'onset'> {
  /** The repetition, where the file numbers them. */
  readonly rep?: string;
}

/** Cuts a continuous recording into clips, wherever its label or its repetition changes. */
export function markedClips(recording: Recording, marks: readonly LabelMark[], fields: Fields): Clip[] {
  const stretches = stretchesOf(recording, marks);
  const reps = numberRepetitions(stretches);
  return stretches.map(({ label, from, to, onset }, s) => {
    const rep = fields.rep ?? reps[s];
    const name = `the repetition at ${formatSeconds(from)} of ${recording.name}`;
    const repetition = JSON.stringify([recording.name, label, rep]);
    return { name, recording, label, from, to, onset, fields: { ...fields, label, rep }, repetition };
  });
}

/** Where only the movements are marked, rest is never learned, and is then taken for one of them. */
export function warnOfUnlabelled(clips: readonly Clip[], { onNotice }: NoticeOptions): void {
  const seconds = (spans: readonly Pick<Clip, 'from' | 'to'>[]): number =>
    spans.reduce((sum, { from, to }) => sum + to - from, 0);
  const share = 1 - seconds(clips) / seconds(recordingsOf(clips).map(extentOf));
  if (share < MUCH_UNLABELLED) return;
  const message =
    `${Math.round(100 * share)}% of the signal has no label and is left out, and no class is rest. ` +
    'If that signal is rest, label it: otherwise a resting arm is taken for a movement.';
  onNotice?.({ type: 'warning', message });
}

function stretchesOf(recording: Recording, marks: readonly LabelMark[]): Stretch[] {
  const extent = extentOf(recording);
  const changes = marks
    .toSorted((a, b) => a.t - b.t)
    .filter((mark, m, sorted) => m === 0 || mark.label !== sorted[m - 1].label || mark.rep !== sorted[m - 1].rep);
  return changes.flatMap(({ t, label, rep }, c): Stretch[] => {
    const to = Math.min(changes[c + 1]?.t ?? extent.to, extent.to);
    if (label === null || to <= t) return [];
    const onset = t > extent.from && changes[c - 1]?.label !== label ? t : undefined;
    return [{ label, from: t, to, onset, rep }];
  });
}

/**
 * Where the file gives no number, each return of a label is its next repetition. A pause belongs to the repetition of
 * the movement after it: counted by itself, it would make folds that test nothing but rest.
 */
function numberRepetitions(stretches: readonly Stretch[]): string[] {
  const counts = new Map<string, number>();
  const reps = stretches.map(({ label, rep }) => {
    counts.set(label, (counts.get(label) ?? 0) + 1);
    return rep ?? String(counts.get(label));
  });
  const pause = pauseLabel(stretches);
  let following = reps[stretches.findLastIndex(({ label }) => label !== pause)];
  for (let s = stretches.length - 1; s >= 0; s--) {
    if (stretches[s].label === pause) reps[s] = following;
    else following = reps[s];
  }
  return reps;
}

/** The label that stands between any two others, and has no repetition numbers of its own, or only 0. */
function pauseLabel(stretches: readonly Stretch[]): string | undefined {
  const commonestFirst = [...groupBy(stretches, ({ label }) => label)].sort(([, a], [, b]) => b.length - a.length);
  if (commonestFirst.length < 2) return undefined;
  return commonestFirst.find(
    ([pause, own]) =>
      own.length > 1 &&
      own.every(({ rep = '0' }) => rep === '0') &&
      stretches.every(({ label }, s) => s === 0 || label === pause || stretches[s - 1].label === pause),
  )?.[0];
}
