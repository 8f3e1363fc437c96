import {
  defer,
  fromEvent,
  identity,
  lastValueFrom,
  type MonoTypeOperatorFunction,
  type Observable,
  of,
  takeUntil,
} from 'rxjs';
import type { Notice, NoticeOptions } from '../core/notices.js';

export interface StopOptions {
  /** Ends the job cleanly: the sources close, the sinks flush, and the promise resolves. */
  readonly signal?: AbortSignal;
}

/** What did not get through. */
export interface Losses {
  /** Samples known to be missing or garbled. */
  readonly lost: number;
  /** Items that a full queue or an outage kept from a sink. */
  readonly dropped: number;
}

/** Completes a stream when `signal` is aborted. Put it before the sinks, so that they flush. */
export function untilAborted<Item>(signal?: AbortSignal): MonoTypeOperatorFunction<Item> {
  if (!signal) return identity;
  return (items) => items.pipe(takeUntil(defer(() => (signal.aborted ? of(true) : fromEvent(signal, 'abort')))));
}

/** Runs a stream to its end. */
export async function drain(items: Observable<unknown>): Promise<void> {
  await lastValueFrom(items, { defaultValue: undefined });
}

/** Adds up the losses in the notices that it passes on. */
export class LossCounter implements Losses {
  lost = 0;
  dropped = 0;

  constructor(private readonly options: NoticeOptions) {}

  readonly onNotice = (notice: Notice): void => {
    if (notice.type === 'lost') this.lost += notice.samples;
    if (notice.type === 'dropped') this.dropped += notice.count;
    this.options.onNotice?.(notice);
  };
}
