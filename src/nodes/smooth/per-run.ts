import { defer, map, type OperatorFunction } from 'rxjs';
import type { Timed } from '../../core/types.js';

/** Maps each item with a function that `start` makes anew for each subscription, and again after each gap. */
export function perRun<In extends Timed, Out>(start: () => (item: In) => Out): OperatorFunction<In, Out> {
  return (items) =>
    defer(() => {
      let expected: number | undefined;
      let project: (item: In) => Out;
      return items.pipe(
        map((item) => {
          if (item.seq !== expected) project = start();
          expected = item.seq + 1;
          return project(item);
        }),
      );
    });
}
