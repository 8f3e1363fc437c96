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
  readonly stream: string;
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

/** All that is known of the streams' clocks. It is plain data, so that another process can carry on from it. */
export interface Alignment {
  readonly clocks: Clock[];
  /** When the observation began. */
  since?: { readonly t: number; readonly wall: number };
}

/**
 * Keeps the streams of separate devices on one time line. Where one stays behind another, because its clock is slower
 * or its count began later, its index is moved forward. Streams that share a clock are never touched, however their
 * blocks interleave in a burst.
 */
export function keepAligned(streams: number): MonoTypeOperatorFunction<SampleBlock> {
  if (streams < 2) return identity;
  return stateful((emit) => {
    const alignment: Alignment = { clocks: [] };
    return (block) => emit(align(alignment, streams, block, asyncScheduler.now()));
  });
}

/** One step of `keepAligned`, for a block of one of `streams` that arrived at `wall` milliseconds. */
export function align(alignment: Alignment, streams: number, block: SampleBlock, wall: number): SampleBlock {
  const { clocks } = alignment;
  const { name, rate } = block.stream;
  let clock = clocks.find(({ stream }) => stream === name);
  if (clock && block.start < clock.next) {
    clocks.length = 0;
    alignment.since = undefined;
    clock = undefined;
  }
  if (!clock) {
    clock = { stream: name, next: 0, t: 0, rate, shift: 0, owed: 0, least: 0, most: 0 };
    clocks.push(clock);
  }
  const paid = clock.owed > GRADUAL * rate ? clock.owed : Math.min(clock.owed, 1);
  clock.shift += paid;
  clock.owed -= paid;
  const moved = clock.shift === 0 ? block : { ...block, start: block.start + clock.shift };
  clock.next = block.start + block.length;
  clock.t = endTime(moved);
  if (clocks.length === streams) observe(alignment, wall);
  return moved;
}

function observe(alignment: Alignment, wall: number): void {
  const { clocks } = alignment;
  const [first] = clocks;
  for (const clock of clocks) {
    const lead = clock.t - first.t;
    clock.least = alignment.since ? Math.min(clock.least, lead) : lead;
    clock.most = alignment.since ? Math.max(clock.most, lead) : lead;
  }
  alignment.since ??= { t: first.t, wall };
  const watched = first.t - alignment.since.t;
  const realTime = Math.abs((wall - alignment.since.wall) / 1000 - watched) < 0.2 * watched;
  const far = realTime && clocks.some(({ most }) => Math.abs(most) > FAR);
  const steady = clocks.every(({ least, most, owed }) => most - least < STEADY && owed === 0);
  if (steady && watched < (far ? FAR_EVIDENCE : EVIDENCE)) return;
  if (steady) correct(clocks, realTime);
  alignment.since = undefined;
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
