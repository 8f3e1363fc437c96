import { z } from 'zod';
import { finiteParts } from '../../core/blocks.js';
import { MyoflowError } from '../../core/errors.js';
import { parseOptions } from '../../core/options.js';
import type { LabelledRun, SampleBlock } from '../../core/types.js';
import { toList } from '../../math/linear/rows.js';
import { VarianceWithin } from '../../math/spatial/channel-moments.js';
import { numbersSchema } from '../classify/learned.js';
import { defineNode } from '../definition.js';
import { scale } from '../signal/scale.js';
import { WindowCutter } from '../window/window-cutter.js';
import { WindowGrid } from '../window/window-grid.js';

const type = 'equalizeChannels';

/** Amplitude is measured within stretches of this many seconds, so that drift and offsets do not count. */
const STRETCH = 0.15;

const options = z.strictObject({
  shared: z.boolean().default(false).describe('One gain for all channels, for electrodes that may change places.'),
});

export type EqualizeChannelsOptions = z.input<typeof options>;

/**
 * Learns the gains that give each channel a typical amplitude of 1, for `scale`. A channel that is flat gets 0.
 *
 * ```ts
 * blocks.pipe(scale(fitEqualizeChannels(runs)));
 * ```
 */
export function fitEqualizeChannels(
  runs: readonly LabelledRun<SampleBlock>[],
  given: EqualizeChannelsOptions = {},
): { gain: number[] } {
  const { shared } = parseOptions(options, given, type);
  const powers = powersOf(runs);
  if (!powers)
    throw new MyoflowError(`no training recording has ${STRETCH * 1000} ms without a gap. Record for longer.`);
  if (shared) powers.fill(powers.reduce((sum, power) => sum + power) / powers.length);
  return { gain: toList(powers.map((power) => (power > 0 ? 1 / Math.sqrt(power) : 0))) };
}

function powersOf(runs: readonly LabelledRun<SampleBlock>[]): Float64Array | undefined {
  const stream = runs.find(({ items }) => items.length > 0)?.items[0].stream;
  if (!stream) return undefined;
  const samples = Math.max(2, Math.round(STRETCH * stream.rate));
  const grid = new WindowGrid(`${samples}samples`, `${Math.ceil(samples / 3)}samples`, stream);
  const within = new VarianceWithin(stream.channels.length);
  for (const { items } of runs) {
    const cutter = new WindowCutter(grid, stream, ({ data }) => within.add(data), true);
    for (const part of items.flatMap(finiteParts)) cutter.push(part);
  }
  return within.variances();
}

export const equalizeChannelsNode = defineNode({
  type,
  summary: 'Gives each channel a typical amplitude of 1 on the training data, and silences one that was flat.',
  input: 'samples',
  output: 'samples',
  options,
  learned: z.strictObject({ gain: numbersSchema }),
  fit: fitEqualizeChannels,
  operator: (_, learned) => scale(learned),
});
