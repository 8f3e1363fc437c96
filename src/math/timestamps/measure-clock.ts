import { type Clock, Timeline } from './timeline.js';

export interface MeasuredClock extends Clock {
  /** The share by which `period` may be off. */
  readonly uncertainty: number;
}

export interface ClockHints {
  /** Rows mostly repeat the one before: a logger polled a slower device, and a tick that it missed lost nothing. */
  readonly polled?: boolean;
  /** Seconds by which the link's delay is known to shift with no loss. */
  readonly linkJitter?: number;
}

const DRIFT = 0.005;
/** Where single steps show the dropouts, the pace is free to wander. */
const STEADY_DRIFT = 0.1;
const WINDOWS_TICK_SECONDS = 1 / 64;
const CATCH_UP_SECONDS = 2;
const POLLED = { tolerance: 0.025, drift: 0.25 };

/** Learns a clock from timestamps in seconds, which may be jittered, rounded or repeated and span dropouts. */
export function measureClock(times: Float64Array, hints: ClockHints = {}): MeasuredClock | undefined {
  const steps = times.subarray(1).map((time, i) => time - times[i]);
  const advancing = steps.filter((step) => step > 0).length;
  if (advancing === 0 || steps.filter((step) => step < 0).length > 0.4 * steps.length) return undefined;
  const usual = median(steps);
  const steady = isSteady(steps, usual);
  if (steady && hints.polled) {
    const tolerance = Math.max(POLLED.tolerance, usual / 2);
    const drift = tolerance > usual ? POLLED.drift : DRIFT;
    return { period: meanNear(steps, usual), tolerance, drift, lookahead: 4, uncertainty: 0 };
  }
  // A block holds several clumps, so that each has a row that came with the least delay.
  const clump = steps.length / advancing;
  const block = Math.ceil(Math.min(steps.length, Math.max(4 * clump, Math.min(256, Math.max(16, times.length / 12)))));
  let period = steady ? meanNear(steps, usual) : pace(times, block);
  if (!(period > 0)) return undefined;
  const jitter = steady ? 0 : scatter(times, block, period);
  const clumped = steps.filter((step) => step < period / 4).length > 0.1 * steps.length;
  const noise = Math.max(0.75 * period, clumped ? jitter : jitter / 2);
  const tolerance = Math.max(steady ? 0.45 * period : noise, hints.linkJitter ?? 0);
  const drift = steady && tolerance < period ? STEADY_DRIFT : DRIFT;
  const lookahead = steady ? 16 : Math.ceil(Math.min(8192, Math.max(block, CATCH_UP_SECONDS / period)));
  let uncertainty = 0;
  for (let pass = 0; pass < 2; pass++) {
    const fit = fitBetweenGaps(times, { period, tolerance, lookahead, drift });
    if (fit.period > 0) ({ period, uncertainty } = fit);
  }
  return { period, tolerance, lookahead, drift: Math.max(drift, Math.min(uncertainty, STEADY_DRIFT)), uncertainty };
}

function median(values: ArrayLike<number>): number {
  return Float64Array.from(values).sort()[(values.length - 1) >> 1];
}

function meanNear(steps: Float64Array, usual: number): number {
  const near = steps.filter((step) => Math.abs(step - usual) < usual / 2);
  return near.reduce((sum, step) => sum + step, 0) / near.length;
}

/** Whether each step is a whole number of periods, so that even a single missing sample shows. */
function isSteady(steps: Float64Array, usual: number): boolean {
  if (!(usual > 0)) return false;
  const doubles: number[] = [];
  let odd = 0;
  steps.forEach((step, i) => {
    const periods = Math.round(step / usual);
    if (periods < 1 || (periods < 8 && Math.abs(step / usual - periods) > 0.3)) odd++;
    else if (periods === 2) doubles.push(i);
  });
  if (odd > 0.002 * steps.length + (steps.length > 16 ? 1 : 0)) return false;
  // A period a little above the timestamps' resolution also gives double steps, but many, or evenly spaced.
  const decimalTick = Math.abs(Math.log10(usual) - Math.round(Math.log10(usual))) < 1e-3;
  const atResolution = decimalTick || Math.abs(usual / WINDOWS_TICK_SECONDS - 1) < 0.03;
  if (!atResolution || doubles.length < 6) return true;
  const spacings = doubles.slice(1).map((at, i) => at - doubles[i]);
  const spacing = median(spacings);
  const even = spacings.filter((value) => Math.abs(value - spacing) <= 1 + spacing / 4).length;
  return doubles.length < 0.2 * steps.length && even < 0.9 * spacings.length;
}

/** The least and the greatest delay in each block of rows. */
function delays(times: Float64Array, block: number, period: number): { least: number; most: number }[] {
  return Array.from({ length: Math.floor(times.length / block) }, (_, b) => {
    const own = times.subarray(b * block, (b + 1) * block).map((time, i) => time - (b * block + i) * period);
    return { least: own.reduce((a, c) => Math.min(a, c)), most: own.reduce((a, c) => Math.max(a, c)) };
  });
}

/** The period from medians over blocks, which the few blocks with a dropout do not move. */
function pace(times: Float64Array, block: number): number {
  let period = median(times.subarray(block).map((time, i) => time - times[i])) / block;
  for (let pass = 0; pass < 3 && times.length >= 4 * block; pass++) {
    const blocks = delays(times, block, period);
    period += median(blocks.slice(1).map(({ least }, b) => least - blocks[b].least)) / block;
  }
  return period;
}

function scatter(times: Float64Array, block: number, period: number): number {
  return median(delays(times, block, period).map(({ least, most }) => most - least));
}

/** One least-squares slope for all stretches between dropouts, each with its own offset. */
function fitBetweenGaps(times: Float64Array, clock: Clock): { period: number; uncertainty: number } {
  const timeline = new Timeline(clock);
  for (const time of times) timeline.push(time);
  timeline.settle(true);
  let [xx, xy, yy, from, longest] = [0, 0, 0, 0, 0];
  for (const row of [...timeline.skips.map((skip) => skip.row), times.length]) {
    const origin = times[from];
    const delay = times.subarray(from, row).map((time, i) => time - origin - i * clock.period);
    const middle = median(delay);
    // A stall or a stray timestamp counts for no more than ordinary jitter does.
    const clipped = delay.map((value) => Math.max(-clock.tolerance, Math.min(clock.tolerance, value - middle)));
    const mean = clipped.reduce((sum, value) => sum + value, 0) / clipped.length;
    clipped.forEach((value, i) => {
      const x = i - (clipped.length - 1) / 2;
      xx += x * x;
      xy += x * (value - mean);
      yy += (value - mean) ** 2;
    });
    longest = Math.max(longest, row - from);
    from = row;
  }
  const period = clock.period + xy / xx;
  const deviation = Math.sqrt(Math.max(0, yy - (xy * xy) / xx) / times.length);
  // Delays are not independent, so more rows do not average them away: only a longer stretch helps.
  return { period, uncertainty: (4 * deviation) / (period * longest) };
}
