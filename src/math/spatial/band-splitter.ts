import { Cascade } from '../filters/biquad.js';
import { bandpassSections, highpassSections } from '../filters/butterworth.js';

/** Surface EMG has next to no power above this. */
const TOP_HZ = 500;
/** Below this lie drift and the artefacts of movement. */
const BOTTOM_HZ = 10;
const ORDER = 2;

/** Splits each channel into bands of equal width, with causal Butterworth filters. */
export class BandSplitter {
  private readonly cascades: Cascade[];
  private readonly offsets: Float64Array;

  constructor(rateHz: number, channels: number, bands: number) {
    const top = Math.min(rateHz / 2, TOP_HZ);
    this.cascades = Array.from({ length: bands }, (_, band) => {
      const low = band === 0 ? Math.min(BOTTOM_HZ, top / 10) : (top * band) / bands;
      const sections =
        band === bands - 1 && top === rateHz / 2
          ? highpassSections(ORDER, low, rateHz)
          : bandpassSections(ORDER, low, (top * (band + 1)) / bands, rateHz);
      return new Cascade(sections, channels);
    });
    this.offsets = new Float64Array(channels);
  }

  /** Starts afresh, as if the first sample of `data` had always been the input. A flat channel then gives exactly 0. */
  reset(data: Float64Array): void {
    this.offsets.set(data.subarray(0, this.offsets.length));
    for (const cascade of this.cascades) cascade.reset();
  }

  /** Filters interleaved samples into `out`, where the bands of each value lie side by side. */
  split(data: Float64Array, out: Float64Array): void {
    const { cascades, offsets } = this;
    const work = new Float64Array(data.length);
    cascades.forEach((cascade, band) => {
      for (let at = 0; at < data.length; )
        for (let c = 0; c < offsets.length; c++, at++) work[at] = data[at] - offsets[c];
      cascade.filter(work);
      for (let at = 0; at < data.length; at++) out[at * cascades.length + band] = work[at];
    });
  }
}
