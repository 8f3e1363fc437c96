import { groupBy } from '../core/group-by.js';
import { naturalOrder } from '../core/natural-order.js';
import type { GroupResult } from '../training/scoring/evaluation.js';

/** A group's tested windows, each once: its recordings end to end, and each recording in the order of time. */
export interface Trace {
  readonly truth: readonly string[];
  readonly decided: readonly (string | null)[];
  /** The position of each recording's first window. */
  readonly starts: readonly number[];
  /** Seconds from one window to the next. */
  readonly step: number;
}

/** A stretch of equal values, up to but not including `to`. */
export interface Run<Value> {
  readonly value: Value;
  readonly from: number;
  to: number;
}

/** A window that several folds tested has the first one's decision. Undefined where no timelines were kept. */
export function traceOf({ folds }: GroupResult): Trace | undefined {
  const recordings = groupBy(
    folds.flatMap(({ timelines = [] }) => timelines),
    ({ recording }) => recording,
  );
  if (recordings.size === 0) return undefined;
  const truth: string[] = [];
  const decided: (string | null)[] = [];
  const starts: number[] = [];
  let step = Number.POSITIVE_INFINITY;
  for (const [, timelines] of [...recordings].sort(([a], [b]) => naturalOrder(a, b))) {
    const windows = timelines.flatMap((timeline) => timeline.t.map((t, i) => ({ t, i, timeline })));
    let last = Number.NEGATIVE_INFINITY;
    starts.push(truth.length);
    for (const { t, i, timeline } of windows.sort((a, b) => a.t - b.t)) {
      if (t === last) continue;
      step = Math.min(step, t - last);
      last = t;
      truth.push(timeline.truth[i]);
      decided.push(timeline.label[i]);
    }
  }
  return { truth, decided, starts, step: Number.isFinite(step) ? step : 0 };
}

export function runsOf<Value>(values: readonly Value[]): Run<Value>[] {
  const runs: Run<Value>[] = [];
  values.forEach((value, i) => {
    if (i > 0 && value === values[i - 1]) runs[runs.length - 1].to++;
    else runs.push({ value, from: i, to: i + 1 });
  });
  return runs;
}
