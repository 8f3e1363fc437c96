import { counted } from '../../core/counted.js';
import { formatSeconds } from '../../core/duration.js';
import type { NoticeOptions } from '../../core/notices.js';
import type { StreamInfo } from '../../core/types.js';

export type Warn = (message: string) => void;

interface Named {
  readonly name: string;
}

/** Sends warnings about one file, with its name in front. */
export function warner(file: Named, { onNotice }: NoticeOptions): Warn {
  return (message) => onNotice?.({ type: 'warning', message: `${file.name}: ${message}` });
}

/** Tells that the samples from index `from` up to `to` are lost, if there are any. */
export function reportLoss(
  file: Named,
  { onNotice }: NoticeOptions,
  stream: StreamInfo,
  from: number,
  to: number,
): void {
  const samples = to - from;
  if (samples <= 0) return;
  const what = `${counted(samples, 'sample')} of "${stream.name}" missing or unreadable`;
  const message = `${file.name}: ${what} at ${formatSeconds(from / stream.rate)}`;
  onNotice?.({ type: 'lost', stream: stream.name, samples, message });
}

/** Tells that a clock or a counter starts again at `index`, and gives the gap to leave: one that no window spans. */
export function gapAtRestart(index: number, rate: number, warn: Warn): number {
  warn(`time or the counter starts again at ${formatSeconds(index / rate)}; a gap of 1 s marks the place`);
  return Math.ceil(rate);
}
