import { formatSeconds } from '../../core/duration.js';
import { groupBy } from '../../core/group-by.js';
import type { LabelMark } from '../../sources/files/recording.js';
import { type Clip, extentOf, type Fields, type Recording } from './clip.js';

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
