import type { SampleBlock } from '../../core/types.js';
import type { MessageDecoder } from './message-decoder.js';

/** The least gap that an outage leaves in samples with no index: too long to be bridged. */
export const SHORTEST_OUTAGE_SECONDS = 2;

/**
 * Whether a silence is too long for samples with no index to go on from those before it. A device that sends large
 * messages is silent for as long as each lasts.
 */
export function isOutage(quietSeconds: number, lastMessageSeconds: number): boolean {
  return quietSeconds > SHORTEST_OUTAGE_SECONDS + lastMessageSeconds;
}

/** When a stream was last fed. It is plain data, so that another process can carry on from it. */
export interface Feeding {
  /** When a message last brought samples, in milliseconds, and how many seconds of them. */
  fedAt?: number;
  fedSeconds?: number;
  /** Whether messages may have been missed since. */
  deaf: boolean;
}

/** Decodes a message that arrived at `at` milliseconds. Samples with no index get a gap for any outage before it. */
export function feed(decoder: MessageDecoder, feeding: Feeding, payload: Uint8Array, at: number): SampleBlock[] {
  const { fedAt = at, fedSeconds = 0, deaf } = feeding;
  const quietSeconds = (at - fedAt) / 1000;
  if (deaf || isOutage(quietSeconds, fedSeconds)) {
    decoder.skip(Math.max(SHORTEST_OUTAGE_SECONDS, quietSeconds));
    feeding.fedAt &&= at;
    feeding.deaf = false;
  }
  const before = decoder.seconds;
  const blocks = decoder.push(payload);
  // A device that prints `nan` is not silent: its lines already leave their own gap.
  if (blocks.length > 0 || (feeding.fedAt !== undefined && decoder.seconds > before)) {
    feeding.fedAt = at;
    feeding.fedSeconds = Math.max(0, decoder.seconds - before);
  }
  return blocks;
}
