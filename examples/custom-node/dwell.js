import { defineNode } from 'myoflow';
import { defer, map } from 'rxjs';
import { z } from 'zod';

/** Withholds a label until it has come `count` times in a row. */
export function dwell(count) {
  return (decisions) =>
    // State lives inside `defer`, so that each subscription has its own.
    defer(() => {
      let previous;
      let streak = 0;
      return decisions.pipe(
        map((decision) => {
          // A jump in `seq` is a gap in the signal, and nothing may carry over a gap.
          const continues = previous?.label === decision.label && previous.seq + 1 === decision.seq;
          streak = continues ? streak + 1 : 1;
          previous = decision;
          return streak >= count ? decision : { ...decision, label: null };
        }),
      );
    });
}

/** Makes it available to graphs: `{ type: dwell, count: 4 }`. */
export const dwellNode = defineNode({
  type: 'dwell',
  summary: 'Withholds a label until it has come several times in a row.',
  input: 'decisions',
  output: 'decisions',
  options: z.strictObject({ count: z.int().min(1).default(3).describe('How many times.') }),
  // Earlier windows bear on each decision, which goes into the delay that `evaluate` states.
  check: ({ count }, { pastWindows = 0 }) => ({ pastWindows: pastWindows + count - 1 }),
  operator: ({ count }) => dwell(count),
});
