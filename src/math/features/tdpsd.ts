import type { ChannelWindow } from './channel-window.js';
import { passes, results } from './passes.js';

export const DESCRIPTORS = 6;

/** Time-domain power spectrum descriptors (Al-Timemy, Khushaba, Bugmann and Escudero). */
export function powerSpectrumDescriptors(window: ChannelWindow): Float64Array {
  passes(window).descriptors(window.advance);
  return results(window, DESCRIPTORS);
}
