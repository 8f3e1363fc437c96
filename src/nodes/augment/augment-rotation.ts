import { identity, type MonoTypeOperatorFunction, map } from 'rxjs';
import { z } from 'zod';
import { pickChannels } from '../../core/blocks.js';
import { parseOptions } from '../../core/options.js';
import type { SampleBlock } from '../../core/types.js';
import { defineNode } from '../definition.js';

/** Fewer channels than this, such as the three axes of an accelerometer, are not taken for a ring. */
const SMALLEST_RING = 4;

const options = z.strictObject({
  places: z.int().min(1).max(16).default(1).describe('The most places that the ring is turned, each way.'),
});

export type AugmentRotationOptions = z.input<typeof options>;

/**
 * Moves the signal of each channel on by `places` around a ring of electrodes, as if an armband had turned.
 *
 * ```ts
 * blocks.pipe(rotateChannels(-1));
 * ```
 */
export function rotateChannels(places: number): MonoTypeOperatorFunction<SampleBlock> {
  parseOptions(z.int(), places, 'rotateChannels');
  return map((block) => {
    // After `filterBank`, the bands of an electrode move together.
    const { channels, bands = 1 } = block.stream;
    const shift = (places * bands) % channels.length;
    const sources = channels.map((_, c) => (c + channels.length - shift) % channels.length);
    return pickChannels(block, sources, block.stream);
  });
}

export const augmentRotationNode = defineNode({
  type: 'augmentRotation',
  summary: 'Training only: adds copies of the data with the ring of channels turned each way.',
  input: 'samples',
  output: 'samples',
  options,
  augment({ places }, { stream }) {
    const ring = stream ? stream.channels.length / (stream.bands ?? 1) : 0;
    if (ring < SMALLEST_RING) return [];
    const turns = Array.from({ length: places }, (_, turn) => [-turn - 1, turn + 1]).flat();
    // A ring has only so many other positions.
    return turns.slice(0, ring - 1).map((turn) => rotateChannels(turn));
  },
  operator: (_options) => identity,
});
