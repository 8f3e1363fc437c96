import { shared } from './channel-window.js';
import { passes, Rows } from './passes.js';

const activityRows = new Rows(['absolute', 'travel', 'crossings', 'turns']);
const energyRows = new Rows(['squares', 'stepSquares', 'bendSquares', 'steps', 'bends']);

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
