import type { SampleBlock } from '../../core/types.js';

/** The least gap that an outage leaves in samples with no index: too long to be bridged. */
export const SHORTEST_OUTAGE_SECONDS = 2;

/**
 * Whether a silence is too long for samples with no index to go on from those before it. A device that sends large
 * messages is silent for as long as each lasts.
 */
export function isOutage(quietSeconds: number, lastMessageSeconds: number): boolean {
  return quietSeconds > SHORTEST_OUTAGE_SECONDS + lastMessageSeconds;
}

export function secondsOf(blocks: readonly SampleBlock[]): number {
  return blocks.reduce((sum, { length, stream }) => sum + length / stream.rate, 0);
}
