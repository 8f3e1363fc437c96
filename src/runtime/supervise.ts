import { defer, filter, interval, map, merge, type OperatorFunction, Subject, takeUntil, tap } from 'rxjs';
import { type Duration, toSeconds } from '../core/duration.js';
import { MyoflowError } from '../core/errors.js';
import type { Decision, SampleBlock, SampleWindow, StreamInfo } from '../core/types.js';
import { type Model, timingOf } from '../graphs/model.js';
import { predict } from '../graphs/predict.js';
import type { Item } from '../graphs/wire.js';
import { type ChannelProblem, contactProblem } from '../math/channel-health.js';
import type { WindowCutter } from '../nodes/window/window-cutter.js';
import { eachSecond } from './each-second.js';
import { keepAligned } from './keep-aligned.js';

export interface ElectrodeProblem {
  readonly stream: string;
  readonly channel: string;
  readonly problem: ChannelProblem;
}

/** How a live pipeline is doing. */
export interface Status {
  /** `waiting` is before the first decision; `no-signal` is after decisions have stopped. */
  readonly state: 'waiting' | 'online' | 'no-signal';
  /** With `no-signal`: the streams that have stopped. */
  readonly silent: readonly string[];
  /** The channels that were flat or railed in their last second. */
  readonly electrodes: readonly ElectrodeProblem[];
}

export interface SuperviseOptions {
  /** How long an overdue decision is waited for before consumers are told to stop. 1 s by default. */
  readonly silence?: Duration;
  /** Called at the start and at each change. */
  readonly onStatus?: (status: Status) => void;
}

/** The silence is counted in this many timer ticks, not read off the clock: a stall of this process is then no alarm. */
const TICKS = 5;

/**
 * `predict` for live use. When decisions stop, it emits one with a null label, so that nothing goes on acting on the
 * last. It reports that and the electrodes' health as a status, and keeps the streams of several devices aligned.
 *
 * ```ts
 * serialSource({ path: '/dev/ttyUSB0', rate: 1000 }).pipe(supervise(model, { onStatus: console.error }));
 * ```
 */
export function supervise(
  model: Model,
  { silence = '1s', onStatus }: SuperviseOptions = {},
): OperatorFunction<SampleBlock, Decision> {
  const { step } = timingOf(model);
  if (toSeconds(silence) === 0) throw new MyoflowError('"silence" has to be above zero');
  const tickMs = ((toSeconds(silence) + step) * 1000) / TICKS;

  return (blocks) =>
    defer(() => {
      const watch = new Watch(model, step, onStatus);
      const ended = new Subject<void>();
      const decisions = blocks.pipe(
        keepAligned(model.streams.length),
        predict(model, { onItem: watch.sawItem }),
        tap({ next: watch.sawDecision, complete: () => ended.next() }),
      );
      const alarms = interval(tickMs).pipe(
        map(watch.tick),
        filter((alarm) => alarm !== undefined),
        takeUntil(ended),
      );
      return merge(alarms, decisions);
    });
}

interface StreamWatch {
  readonly seconds: WindowCutter;
  problems: ElectrodeProblem[];
  quietTicks: number;
}

class Watch {
  private readonly streams = new Map<string, StreamWatch>();
  private state: Status['state'] = 'waiting';
  private last: Decision | undefined;
  private quietTicks = 0;
  private reported = '';

  constructor(
    model: Model,
    private readonly step: number,
    private readonly onStatus: SuperviseOptions['onStatus'],
  ) {
    for (const stream of model.streams) this.streams.set(stream.name, this.watchStream(stream));
    this.report();
  }

  readonly sawItem = (name: string, item: Item): void => {
    const stream = this.streams.get(name);
    if (!stream) return;
    stream.quietTicks = 0;
    if (this.onStatus) stream.seconds.push(item as SampleBlock);
  };

  readonly sawDecision = (decision: Decision): void => {
    this.last = decision;
    this.quietTicks = 0;
    if (this.state === 'online') return;
    this.state = 'online';
    this.report();
  };

  /** Gives the null decision, if it is due. It takes the place of the window that did not come. */
  readonly tick = (): Decision | undefined => {
    for (const stream of this.streams.values()) stream.quietTicks++;
    const { last } = this;
    if (!last || ++this.quietTicks <= TICKS) return undefined;
    const told = this.state === 'no-signal';
    this.state = 'no-signal';
    this.report();
    if (told) return undefined;
    return {
      seq: last.seq + 1,
      t: Math.round((last.t + this.step) * 1e9) / 1e9,
      bridged: false,
      label: null,
      confidence: 0,
      raw: null,
      classes: last.classes,
      probabilities: new Float64Array(last.classes.length),
      ...(last.strength !== undefined && { strength: 0 }),
      reason: 'no-signal',
    };
  };

  private watchStream(stream: StreamInfo): StreamWatch {
    const check = ({ data }: SampleWindow): void => {
      const had = watch.problems.length;
      watch.problems = stream.channels.flatMap((channel, c) => {
        const problem = contactProblem(data, stream.channels.length, c);
        return problem ? [{ stream: stream.name, channel, problem }] : [];
      });
      if (had + watch.problems.length > 0) this.report();
    };
    const watch: StreamWatch = { seconds: eachSecond(stream, check), problems: [], quietTicks: 0 };
    return watch;
  }

  private report(): void {
    const { state } = this;
    const streams = [...this.streams];
    const silent = streams
      .filter(([, { quietTicks }]) => state === 'no-signal' && quietTicks > TICKS / 2)
      .map(([name]) => name);
    const status: Status = { state, silent, electrodes: streams.flatMap(([, { problems }]) => problems) };
    const text = JSON.stringify(status);
    if (text === this.reported) return;
    this.reported = text;
    this.onStatus?.(status);
  }
}
