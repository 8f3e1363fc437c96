import type { MonoTypeOperatorFunction } from 'rxjs';
import type { NoticeOptions } from '../core/notices.js';
import { stopAfter } from '../core/stop-decision.js';
import type { Decision } from '../core/types.js';
import { type OpenOutlet, sink } from './sink.js';

/**
 * A sink for a consumer that cannot see the stream end. If the stream fails or is unsubscribed from, nothing before
 * the sink can reach that consumer any more, so the sink itself calls off the last decision.
 */
export function remoteSink(open: OpenOutlet<Decision>, options: NoticeOptions): MonoTypeOperatorFunction<Decision> {
  return sink<Decision>(async (fail, abandoned) => {
    const outlet = await open(fail, abandoned);
    let last: Decision | undefined;
    let step = 0;
    return {
      name: outlet.name,
      busy: () => outlet.busy(),
      write(decision) {
        if (last && decision.seq === last.seq + 1) step = decision.t - last.t;
        last = decision;
        outlet.write(decision);
      },
      async close(failed) {
        try {
          if ((failed || abandoned.aborted) && last && !last.reason) outlet.write(stopAfter(last, step));
        } finally {
          await outlet.close(failed);
        }
      },
    };
  }, options);
}
