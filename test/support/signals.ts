import { from } from 'rxjs';
import { predict, sampleBlock, simulatedRecordings } from '../../src/index.js';
import { scratchFolder } from './scratch.js';

/** All that a synchronous operator makes of some items. */
export function through(items, ...operators) {
  const output = [];
  const errors = [];
  from(items)
    .pipe(...(operators as []))
    .subscribe({ next: (item) => output.push(item), error: (error) => errors.push(error) });
  if (errors.length > 0) throw errors[0];
  return output;
}

/** The samples of some blocks, a row each. */
export function rowsOf(blocks): number[][] {
  return blocks.flatMap(({ stream, length, data }) => {
    const width = stream.channels.length;
    return Array.from({ length }, (_, i) => [...data.subarray(i * width, (i + 1) * width)]);
  });
}

export function csvOf(blocks): string {
  return `${rowsOf(blocks).join('\n')}\n`;
}

/** A small, quick sensor. */
export const EMG = { kind: 'emg', rate: 200, channels: 4 } as const;

export const LABELS = ['fist', 'open', 'rest'];

export function recordings(options = {}) {
  return simulatedRecordings({ streams: [EMG], labels: LABELS, ...options });
}

/** A folder of simulated takes, named `LABEL_REP.csv`, at 200 Hz. */
export function takesFolder(more = {}): string {
  const takes = recordings().map(({ label, fields, blocks }) => [`${label}_${fields.rep}.csv`, csvOf(blocks)]);
  return scratchFolder({ ...Object.fromEntries(takes), ...more });
}

/** Recordings with each sample changed by a function of its values and its index. */
export function changed(takes, change) {
  const changeBlock = (block) =>
    sampleBlock(
      block.stream,
      block.start,
      rowsOf([block]).map((row, i) => change(row, block.start + i)),
    );
  return takes.map((take) => ({ ...take, blocks: take.blocks.map(changeBlock) }));
}

/** The share of windows that a model's classifier gets right. */
export function accuracyOn(model, takes): number {
  const right = takes.flatMap(({ label, blocks }) => through(blocks, predict(model)).map(({ raw }) => raw === label));
  return right.filter(Boolean).length / right.length;
}
