import { MyoflowError } from '../../../core/errors.js';
import { type Counter, CounterTracker, learnCounter } from '../../../math/timestamps/counter.js';
import { customaryRate } from '../../../math/timestamps/customary-rate.js';
import { AGREEMENT, type MeasuredClock, measureClock, PLAUSIBLE_HZ } from '../../../math/timestamps/measure-clock.js';
import { isDateTime } from '../../../math/timestamps/parse-date.js';
import type { Clock } from '../../../math/timestamps/timeline.js';
import { type TimeUnit, timeUnitOf } from './column-names.js';
import type { Layout } from './layout.js';
import { columnTitle, type StreamPlan, type TablePlan } from './plan.js';
import type { Survey } from './survey.js';
import type { TextSource } from './text-source.js';

/** How the rows of a stream are placed in time. */
export interface Timing {
  readonly rate: number;
  readonly clock?: Clock;
  readonly counter?: Counter;
  /** Of one unit of the time column. */
  readonly seconds: number;
  readonly startTime?: number;
  readonly notes: readonly string[];
}

const SECONDS: Readonly<Record<TimeUnit, number>> = { s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9 };
const UNITS = Object.keys(SECONDS) as TimeUnit[];
/** The years 2000 to 2100. */
const EPOCH_SECONDS = { least: 9.4e8, most: 4.1e9 };

export function agrees(rate: number, other: number): boolean {
  return Math.abs(rate / other - 1) <= AGREEMENT;
}

/** The unit in which this value is a date of our time. */
export function epochUnit(value: number): TimeUnit | undefined {
  return UNITS.find(
    (unit) => value * SECONDS[unit] > EPOCH_SECONDS.least && value * SECONDS[unit] < EPOCH_SECONDS.most,
  );
}

/** The unit in which a step of `period` gives `rate`. */
export function unitForRate(period: number, rate: number): TimeUnit | undefined {
  return UNITS.find((unit) => agrees(1 / (period * SECONDS[unit]), rate));
}

/** Settles the rate of a stream, and how its dropouts are found. */
export function findTiming(
  source: TextSource,
  layout: Layout,
  plan: TablePlan,
  stream: StreamPlan,
  seen?: Survey,
): Timing {
  const { rate: given, fallbackRate } = source.options;
  if (given !== undefined && stream.rate !== undefined && stream === plan.streams[0]) {
    if (Math.abs(given / stream.rate - 1) > 1e-3) {
      throw new MyoflowError(`it states a rate of ${stream.rate} Hz, but --rate is ${given}. Leave --rate out.`);
    }
  }
  const known = stream.rate ?? given;
  const notes: string[] = [];
  const counts = seen?.columns.get(stream.counter ?? -1);
  const counter = counts && (counts.length < 8 && source.slow ? { step: 1 } : learnCounter(counts, 0.6));
  if (counts && stream.counter !== undefined) {
    const wrap = counter?.modulus ? `, which wraps after ${counter.modulus}` : '';
    const title = columnTitle(layout, stream.counter);
    notes.push(
      counter ? `gaps from the counter in ${title}${wrap}` : `${title} does not count evenly, and is not used`,
    );
  }

  const stamps = seen?.columns.get(stream.time ?? -1);
  const title = columnTitle(layout, stream.time ?? 0);
  const times = stamps && withCountedGaps(stamps, counts, counter);
  const rough = times && !(source.slow && times.length < 16) ? measureClock(times) : undefined;
  if (!times || !rough || stream.time === undefined) {
    const rate = known ?? (stamps ? undefined : fallbackRate);
    const cause = stamps ? `the times in ${title} do not advance` : 'it has neither a stated rate nor timestamps';
    if (rate === undefined) throw new MyoflowError(`${cause}. Give the rate in Hz with --rate.`);
    if (stamps && stamps.length > 1 && !source.slow) source.warn(`${cause}, so they cannot show dropouts`);
    const origin = stream.rate !== undefined ? 'stated in the file' : 'as given';
    return { rate, counter, seconds: 1, notes: [`rate ${origin}`, ...notes] };
  }

  const isDate = layout.sample.some((row) => isDateTime(row[stream.time ?? 0]));
  const named = timeUnitOf(`${layout.names?.[stream.time] ?? ''} ${layout.units?.[stream.time] ?? ''}`);
  const unit = isDate ? 's' : (plan.timeUnit ?? named ?? inferUnit(times[0], rough, known, title));
  const seconds = SECONDS[unit];
  const polled = (seen?.repeated ?? 0) > 0.5 && !counter;
  const inSeconds = times.map((time) => time * seconds);
  const clock =
    measureClock(inSeconds, { polled, linkJitter: plan.linkJitter, rate: known ?? plan.deviceRate }) ?? rough;
  const measured = Number((1 / clock.period).toPrecision(6));
  const rate = known ?? estimate(clock, plan.deviceRate);
  const where = `${title}${isDate ? '' : `, in ${unit}`}`;
  if (known === undefined)
    notes.unshift(`rate from ${where}${rate === measured ? '' : `: ${measured} Hz, taken as ${rate}`}`);
  else notes.unshift(`rate ${stream.rate === undefined ? 'as given' : 'stated in the file'}`, `gaps from ${where}`);
  if (polled && clock.tolerance > clock.period) notes.push('rows repeat their values, so short pauses are not gaps');
  if (!agrees(measured, rate)) source.warn(`the times in ${title} suggest ${measured} Hz, not ${rate}`);
  if (clock.rival && known === undefined) source.warn(twoReadings(title, rate, clock.rival));
  // Where the clock has room for the difference, a dropout is measured at the rate that is reported.
  const period = Math.abs(rate * clock.period - 1) < clock.drift / 2 ? 1 / rate : clock.period;
  return { rate, clock: { ...clock, period }, counter, seconds, startTime: inSeconds[0], notes };
}

function estimate({ period, uncertainty }: MeasuredClock, deviceRate?: number): number {
  return deviceRate && agrees(1 / period, deviceRate) ? deviceRate : customaryRate(1 / period, uncertainty);
}

function twoReadings(title: string, rate: number, rivalPeriod: number): string {
  const other = customaryRate(1 / rivalPeriod, 1e-3);
  const [taken, left] = other < rate ? ['dropouts', 'clumps with no loss'] : ['clumps with no loss', 'dropouts'];
  const readings = `read as ${taken} at ${rate} Hz, but may be ${left} at ${other} Hz`;
  return `the times in ${title} pause again and again. That is ${readings}. Give --rate to settle it.`;
}

function inferUnit(
  first: number,
  { period, periods }: MeasuredClock,
  known: number | undefined,
  title: string,
): TimeUnit {
  const gives = (unit: TimeUnit, least: number, most: number): boolean =>
    periods.map((each) => 1 / (each * SECONDS[unit])).some((rate) => rate >= least && rate <= most);
  const plausible = UNITS.filter((unit) => gives(unit, PLAUSIBLE_HZ.least, PLAUSIBLE_HZ.most));
  const byRate = known === undefined ? undefined : periods.map((each) => unitForRate(each, known)).find(Boolean);
  // A clock that counts microseconds since boot passes through the same values as one in seconds since 1970.
  const epoch = epochUnit(first);
  const byEpoch = epoch && gives(epoch, epoch === 's' ? 2 : 0.5, 1e5);
  const unit = byRate ?? (byEpoch ? epoch : plausible.length === 1 ? plausible[0] : undefined);
  if (unit) return unit;
  const step = Number(period.toPrecision(4));
  throw new MyoflowError(
    `${title} advances by ${step}, in a unit that is not clear. Give --time-unit s, ms, us or ns.`,
  );
}

/** The finite timestamps, with evenly spaced ones filled in for rows with none and for short gaps in the counter. */
function withCountedGaps(stamps: Float64Array, counts?: Float64Array, counter?: Counter): Float64Array {
  const tracker = counter && new CounterTracker(counter);
  const times: number[] = [];
  let owed = 0;
  stamps.forEach((time, row) => {
    const missing = tracker?.missingBefore(counts?.[row] ?? Number.NaN) ?? 0;
    owed += 1 + (missing > 0 && missing <= 32 ? missing : 0);
    if (Number.isNaN(time)) return;
    const last = times.at(-1);
    for (let part = 1; last !== undefined && part < owed; part++) times.push(last + ((time - last) * part) / owed);
    times.push(time);
    owed = 0;
  });
  return Float64Array.from(times);
}
