import type { ChannelWindow } from './channel-window.js';

/** Scratch space for results, which grows to the largest use. Value `k` of channel `c` is at `k * width + c`. */
export class Table {
  values = new Float64Array(0);

  /** The values, with room for at least `rows` for each channel. */
  fit({ width }: ChannelWindow, rows = 1): Float64Array {
    if (this.values.length < rows * width) this.values = new Float64Array(rows * width);
    return this.values;
  }
}

const output = new Table();

/** The table in which a feature hands over its values. The next feature overwrites it. */
export function outputTable(window: ChannelWindow, rows: number): Float64Array {
  return output.fit(window, rows);
}

/** The output table, filled with one value for each channel. */
export function perChannel(window: ChannelWindow, value: (channel: number) => number): Float64Array {
  const values = output.fit(window);
  for (let c = 0; c < window.width; c++) values[c] = value(c);
  return values;
}
