import { lastAtOrBefore } from '../last-at-or-before.js';

/** The measurements between two resets: at each time on a stream's own clock, how far the recorder's was ahead. */
interface Era {
  readonly times: number[];
  readonly offsets: number[];
}

interface Measurement {
  readonly time: number;
  readonly era: Era;
}

/** Clocks drift by microseconds between measurements; a step of this many seconds is a reset. */
export const RESET_SECONDS = 1;
/** Recorders measure every 5 s, so a sample this far from a measurement was not written next to it. */
const NEARBY_SECONDS = 30;
/** On each side. Their median withstands a measurement that the network delayed. */
const NEIGHBOURS = 2;

/** Turns the timestamps of one stream into times on the recorder's clock, across resets of the stream's own. */
export class StreamClock {
  private readonly measurements: Measurement[] = [];
  private readonly eras: Era[] = [];

  get resets(): number {
    return Math.max(0, this.eras.length - 1);
  }

  add(time: number, offset: number): void {
    const { times, offsets } = this.eras.at(-1) ?? { times: [], offsets: [] };
    const steady = time >= times[times.length - 1] && Math.abs(offset - offsets[offsets.length - 1]) < RESET_SECONDS;
    if (!steady) this.eras.push({ times: [], offsets: [] });
    const era = this.eras[this.eras.length - 1];
    era.times.push(time);
    era.offsets.push(offset);
    this.measurements.push({ time, era });
  }

  /**
   * What to add to a timestamp that has `earlier` measurements before it in the file. After a reset the same
   * timestamps can occur again, and only the place in the file tells them apart.
   */
  offsetAt(time: number, earlier: number): number {
    if (this.eras.length === 0) return 0;
    let found = nearest(this.measurements.slice(Math.max(0, earlier - 1), earlier + 1), time);
    if (Math.abs(found.time - time) > NEARBY_SECONDS) {
      found = nearest(
        this.eras.map((era) => ({ era, time: era.times[lastAtOrBefore(era.times, time)] })),
        time,
      );
    }
    const index = lastAtOrBefore(found.era.times, time);
    const offsets = found.era.offsets.slice(Math.max(0, index - NEIGHBOURS), index + NEIGHBOURS + 1);
    return offsets.sort((a, b) => a - b)[offsets.length >> 1];
  }
}

function nearest(measurements: readonly Measurement[], time: number): Measurement {
  return measurements.reduce((best, each) => (Math.abs(each.time - time) < Math.abs(best.time - time) ? each : best));
}
