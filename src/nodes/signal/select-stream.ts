import { filter, type MonoTypeOperatorFunction } from 'rxjs';
import type { SampleBlock } from '../../core/types.js';

/**
 * Keeps one stream of a source that has several, such as the `eeg` of a board that also sends `acc`.
 *
 * ```ts
 * blocks.pipe(selectStream('eeg'));
 * ```
 */
export function selectStream(name: string): MonoTypeOperatorFunction<SampleBlock> {
  return filter((block) => block.stream.name === name);
}
