// The passes over a window that the features are made from. They are one module so that they share one copy of it.
export { activity, energies } from './features/sums';
export { setWindow } from './features/window';
