import { columnsNamed } from '../plan.js';
import type { TableFormat } from '../text-format.js';

/** The EEG that `muselsl record` saves. Its other sensors go to files of their own, which are plain tables. */
export const museLsl: TableFormat = (layout) => {
  if (!layout.names?.join().toLowerCase().startsWith('timestamps,tp9,af7,af8,tp10')) return undefined;
  const columns = columnsNamed(layout, /^(?:TP9|AF7|AF8|TP10|(?:Right|Left) AUX)$/i);
  const [label] = columnsNamed(layout, /^(?:label|class)$/i);
  const eeg = { name: 'eeg', columns, units: columns.map(() => 'µV'), time: 0 };
  return { format: 'muse-lsl', streams: [eeg], label, deviceRate: 256 };
};
