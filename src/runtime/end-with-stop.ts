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
import { stopAfter } from '../core/stop-decision.js';
import type { Decision } from '../core/types.js';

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
