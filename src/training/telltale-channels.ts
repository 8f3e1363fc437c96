import type { SampleBlock, StreamInfo } from '../core/types.js';
import type { Clip } from './dataset/clip.js';
import type { Group } from './dataset/dataset.js';
import { itemsInClip } from './items-in-clip.js';
import type { Reporter } from './reporting.js';

/** Warns of a label or a take's number that was read as a channel, which would give the class away. */
export function warnOfTelltaleChannels({ streams, clips }: Group, reporter: Reporter): void {
  for (const stream of streams) {
    stream.channels.forEach((channel, c) => {
      const levels = new Set<number>();
      if (clips.every((clip) => isConstant(clip, stream, c, levels)) && levels.size > 1) {
        reporter.warn(
          `channel "${channel}" never changes within a repetition, but differs between them. If it is a label and ` +
            'no signal, scores are false: leave it out with --label-column or --columns.',
        );
      }
    });
  }
}

/** Adds the channel's first value to `levels`. Real signal ends this at its second sample. */
function isConstant(clip: Clip, stream: StreamInfo, channel: number, levels: Set<number>): boolean {
  const own = clip.recording.blocks.filter((block) => block.stream.name === stream.name);
  const blocks = itemsInClip<SampleBlock>(own, clip, {});
  if (blocks.length === 0) return true;
  const level = blocks[0].data[channel];
  levels.add(level);
  return blocks.every(({ data }) =>
    data.every((value, at) => at % stream.channels.length !== channel || value === level),
  );
}
