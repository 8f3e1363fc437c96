import type { SampleBlock } from '../../../core/types.js';
import type { LabelMark } from '../recording.js';

const BLOCK_VALUES = 16_384;

/** How many samples go into a block, so that it stays small however many channels it has. */
export function blockLength(channels: number): number {
  return Math.ceil(BLOCK_VALUES / channels);
}

/** Merges sequences by start time. A block comes only after every mark that falls within it. */
export async function* inTimeOrder(
  marks: readonly LabelMark[],
  sources: readonly AsyncIterable<SampleBlock>[],
): AsyncGenerator<SampleBlock | LabelMark> {
  const iterators = sources.map((source) => source[Symbol.asyncIterator]());
  let mark = 0;
  try {
    const heads: (SampleBlock | undefined)[] = [];
    for (const iterator of iterators) heads.push((await iterator.next()).value);
    for (;;) {
      const times = heads.map((head) => (head ? head.start / head.stream.rate : Infinity));
      const turn = times.indexOf(Math.min(...times));
      const block = heads[turn];
      if (!block) break;
      const end = (block.start + block.length) / block.stream.rate;
      while (mark < marks.length && marks[mark].t < end) yield marks[mark++];
      yield block;
      heads[turn] = (await iterators[turn].next()).value;
    }
    yield* marks.slice(mark);
  } finally {
    for (const iterator of iterators) await iterator.return?.();
  }
}
