import { type ChannelWindow, shared } from './channel-window.js';
import { passes, Rows } from './passes.js';

const activityRows = new Rows(['absolute', 'travel', 'crossings', 'turns']);
const ENERGIES = ['squares', 'stepSquares', 'bendSquares', 'steps', 'bends'] as const;
const energyRows = new Rows(ENERGIES);
const logEnergyRows = new Rows(ENERGIES);

export type Energies = ReturnType<typeof energyRows.read>;

/** The sums of |x| and |step|, with the zero crossings and slope sign changes that reach a threshold. */
export const activity = shared((window, threshold) => {
  passes(window).activity(threshold);
  return activityRows.read(window);
});

/** Sums over the samples, their first differences (steps) and their second differences (bends). */
export const energies = shared((window) => {
  passes(window).energies();
  return energyRows.read(window);
});

/** The same sums for the signal log(x² + epsilon). */
export function logEnergies(window: ChannelWindow): Energies {
  passes(window).logEnergies();
  return logEnergyRows.read(window);
}
