import { sliceBlock } from '../core/blocks.js';
import type { Timed } from '../core/types.js';
import type { StepInput } from '../graphs/wire.js';
import type { Shape } from '../nodes/definition.js';
import type { Clip } from './dataset/clip.js';

/** The end time of the window that an item, or a tuple of them, comes from. */
export function timeOf(item: StepInput): number {
  return ((Array.isArray(item) ? item[0] : item) as Timed).t;
}

/** The items of a recording that lie wholly within a clip. `shape` is theirs. */
export function itemsInClip<Input extends StepInput>(items: readonly Input[], clip: Clip, shape: Shape): Input[] {
  const first: StepInput | undefined = items[0];
  if (first && 'stream' in first && !('t' in first)) {
    const { rate } = first.stream;
    return (items as readonly (typeof first)[]).flatMap((block) => {
      const from = Math.max(0, Math.round(clip.from * rate) - block.start);
      const to = Math.min(block.length, Math.round(clip.to * rate) - block.start);
      return to > from ? [sliceBlock(block, from, to) as Input] : [];
    });
  }
  // A window's edges are rounded to the nearest sample.
  const slack = 0.499 / Math.max(...clip.recording.streams.map(({ rate }) => rate));
  const [earliest, latest] = [clip.from + (shape.timing?.length ?? 0) - slack, clip.to + slack];
  return items.filter((item) => {
    const t = timeOf(item);
    return t >= earliest && t <= latest;
  });
}
