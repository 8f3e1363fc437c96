import type { Biquad } from './biquad.js';

/** A second-order notch whose -3 dB width is `hz / quality`, as SciPy's `iirnotch`. */
export function notchSection(hz: number, quality: number, rateHz: number): Biquad {
  const centre = (2 * Math.PI * hz) / rateHz;
  const gain = 1 / (1 + Math.tan(centre / quality / 2));
  const middle = -2 * gain * Math.cos(centre);
  return { b0: gain, b1: middle, b2: gain, a1: middle, a2: 2 * gain - 1 };
}
