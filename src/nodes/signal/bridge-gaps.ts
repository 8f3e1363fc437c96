import type { MonoTypeOperatorFunction } from 'rxjs';
import { finiteParts } from '../../core/blocks.js';
import { type Duration, toSeconds } from '../../core/duration.js';
import type { SampleBlock } from '../../core/types.js';
import { perStream } from '../per-stream.js';

/** A lost radio packet or two, and a small part of any usual window. */
export const DEFAULT_MAX_GAP: Duration = '25ms';

/**
 * Treats samples that are not finite as missing, and fills each gap of up to `maxGap` with the last good sample, in
 * a block marked `bridged`. A longer gap stays, and so resets the nodes after it. A graph does this to all its inputs.
 *
 * ```ts
 * blocks.pipe(bridgeGaps('25ms'), highpass({ cutoff: 20 }));
 * ```
 */
export function bridgeGaps(maxGap: Duration = DEFAULT_MAX_GAP): MonoTypeOperatorFunction<SampleBlock> {
  const seconds = toSeconds(maxGap);
  return perStream((stream, emit) => {
    const width = stream.channels.length;
    const longest = Math.floor(seconds * stream.rate + 1e-6);
    let previous: SampleBlock | undefined;

    const bridge = ({ start, length, data: before }: SampleBlock, until: number): void => {
      const missing = until - (start + length);
      if (missing <= 0 || missing > longest) return;
      const last = before.subarray(-width);
      const data = new Float64Array(missing * width);
      for (let i = 0; i < missing; i++) data.set(last, i * width);
      emit({ stream, start: start + length, length: missing, data, bridged: true });
    };

    return (block) => {
      for (const part of finiteParts(block)) {
        if (previous) bridge(previous, part.start);
        previous = part;
        emit(part);
      }
    };
  });
}
