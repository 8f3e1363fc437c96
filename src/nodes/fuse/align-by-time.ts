import { map, merge, type Observable } from 'rxjs';
import type { Timed } from '../../core/types.js';
import { stateful } from '../stateful.js';

/** How far one input may run ahead of another before its oldest items go: over three minutes at a 50 ms step. */
export const MAX_WAITING_WINDOWS = 4096;

/** End times closer than this, in seconds, are the same. */
export const TIME_TOLERANCE = 1e-6;

/**
 * Emits one item of each input whenever all have one with the same end time, however the inputs interleave. An item
 * whose partners fell in a gap is passed over.
 */
export function alignByTime<Item extends Timed>(
  inputs: readonly Observable<Item>[],
  maxWaiting: number = MAX_WAITING_WINDOWS,
): Observable<Item[]> {
  return merge(...inputs.map((input, position) => input.pipe(map((item) => ({ item, position }))))).pipe(
    stateful((emit) => {
      const queues = inputs.map((): Item[] => []);
      const latest = inputs.map(() => Number.NEGATIVE_INFINITY);
      const restarts = inputs.map(() => 0);
      return ({ item, position }) => {
        const queue = queues[position];
        // Time that runs backwards is a new recording, whose windows must not meet those of the old one.
        if (item.t <= latest[position]) {
          restarts[position]++;
          queues.forEach((waiting, other) => {
            if (other === position || restarts[other] < restarts[position]) waiting.length = 0;
          });
        }
        latest[position] = item.t;
        if (queue.push(item) > maxWaiting) queue.shift();

        while (queues.every((waiting) => waiting.length > 0)) {
          const heads = queues.map((waiting) => waiting[0]);
          const due = Math.max(...heads.map(({ t }) => t)) - TIME_TOLERANCE;
          const matched = heads.every(({ t }) => t >= due);
          for (const waiting of queues) if (matched || waiting[0].t < due) waiting.shift();
          if (matched) emit(heads);
        }
      };
    }),
  );
}
