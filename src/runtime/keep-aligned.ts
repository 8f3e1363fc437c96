import { asyncScheduler, identity, type MonoTypeOperatorFunction } from 'rxjs';
import { endTime } from '../core/blocks.js';
import type { SampleBlock } from '../core/types.js';
import { stateful } from '../nodes/stateful.js';

// All in seconds of signal.
/** A lead that varies by less than this is steady: the streams are flowing side by side, not arriving in bursts. */
const STEADY = 1;
/** How long a lead has to be steady before it is put down to the devices' clocks. */
const EVIDENCE = 20;
/** A lead this large is no network delay, and is corrected on less evidence. */
const FAR = 5;
const FAR_EVIDENCE = 3;
/** A smaller lead is left alone. */
const TOLERATED = 0.05;
/** A smaller lead is made up by one sample in each block, which a graph bridges; a larger one at once. */
const GRADUAL = 0.5;

interface Clock {
  /** The index that the device has reached, and the time that this comes to after `shift`. */
  next: number;
  t: number;
  rate: number;
  /** Samples added to each index so far, and still to be added. */
  shift: number;
  owed: number;
  /** The range of its lead over the first stream, since the observation began. */
  least: number;
  most: number;
  /** Its lead when first measured, in a replay faster than real time. There only a change of lead is drift. */
  usual?: number;
}

/**
 * Keeps the streams of separate devices on one time line. Where one stays behind another, because its clock is slower
 * or its count began later, its index is moved forward. Streams that share a clock are never touched, however their
 * blocks interleave in a burst.
 */
export function keepAligned(streams: number): MonoTypeOperatorFunction<SampleBlock> {
  if (streams < 2) return identity;
  return stateful((emit) => {
    const clocks = new Map<string, Clock>();
    let since: { t: number; wall: number } | undefined;

    const observe = (all: readonly Clock[]): void => {
      const [first] = all;
      for (const clock of all) {
        clock.least = Math.min(since ? clock.least : Number.POSITIVE_INFINITY, clock.t - first.t);
        clock.most = Math.max(since ? clock.most : Number.NEGATIVE_INFINITY, clock.t - first.t);
      }
      since ??= { t: first.t, wall: asyncScheduler.now() };
      const watched = first.t - since.t;
      const realTime = Math.abs((asyncScheduler.now() - since.wall) / 1000 - watched) < 0.2 * watched;
      const far = realTime && all.some(({ most }) => Math.abs(most) > FAR);
      const steady = all.every(({ least, most, owed }) => most - least < STEADY && owed === 0);
      if (steady && watched < (far ? FAR_EVIDENCE : EVIDENCE)) return;
      if (steady) correct(all, realTime);
      since = undefined;
    };

    return (block) => {
      const { name, rate } = block.stream;
      if (block.start < (clocks.get(name)?.next ?? 0)) {
        clocks.clear();
        since = undefined;
      }
      const clock = clocks.get(name) ?? { next: 0, t: 0, rate, shift: 0, owed: 0, least: 0, most: 0 };
      clocks.set(name, clock);
      const paid = clock.owed > GRADUAL * rate ? clock.owed : Math.min(clock.owed, 1);
      clock.shift += paid;
      clock.owed -= paid;
      const moved = clock.shift === 0 ? block : { ...block, start: block.start + clock.shift };
      clock.next = block.start + block.length;
      clock.t = endTime(moved);
      if (clocks.size === streams) observe([...clocks.values()]);
      emit(moved);
    };
  });
}

function correct(clocks: readonly Clock[], realTime: boolean): void {
  const leads = clocks.map((clock) => {
    const lead = (clock.least + clock.most) / 2;
    clock.usual = realTime ? 0 : (clock.usual ?? lead);
    return lead - clock.usual;
  });
  // Blocks arrive whole, so a lead swings by their length, and half of that swing is no evidence.
  const doubt = Math.max(TOLERATED, ...clocks.map(({ least, most }) => (most - least) / 2));
  clocks.forEach((clock, s) => {
    const behind = Math.max(...leads) - leads[s];
    if (behind > doubt) clock.owed = Math.round(behind * clock.rate);
  });
}
