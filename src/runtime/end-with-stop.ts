import {
  catchError,
  concat,
  defer,
  EMPTY,
  type MonoTypeOperatorFunction,
  type Observable,
  of,
  tap,
  throwError,
} from 'rxjs';
import type { Decision } from '../core/types.js';

/** The null decision that tells consumers to stop. It takes the place of the window that did not come. */
export function stopAfter(last: Decision, step: number): Decision {
  return {
    seq: last.seq + 1,
    t: Math.round((last.t + step) * 1e9) / 1e9,
    bridged: false,
    label: null,
    confidence: 0,
    raw: null,
    classes: last.classes,
    probabilities: new Float64Array(last.classes.length),
    ...(last.strength !== undefined && { strength: 0 }),
    reason: 'no-signal',
  };
}

/** Calls off the last decision when the stream ends or fails, for consumers that cannot see it end. */
export function endWithStop(step: number): MonoTypeOperatorFunction<Decision> {
  return (decisions) =>
    defer(() => {
      let last: Decision | undefined;
      const stop: Observable<Decision> = defer(() => (last && !last.reason ? of(stopAfter(last, step)) : EMPTY));
      const watched = decisions.pipe(
        tap((decision) => {
          last = decision;
        }),
        catchError((error: unknown) =>
          concat(
            stop,
            throwError(() => error),
          ),
        ),
      );
      return concat(watched, stop);
    });
}
