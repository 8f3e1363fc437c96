import { Subject } from 'rxjs';
import { expect, test } from 'vitest';
import { sampleBlock, streamInfo } from '../../src/core/blocks.js';
import type { SampleBlock } from '../../src/core/types.js';
import { borrowed, shareBlocks } from '../../src/nodes/lending.js';
import { scale } from '../../src/nodes/signal/scale.js';

test('of two branches, one may keep its blocks while the other borrows them', () => {
  const stream = streamInfo({ rate: 100, channels: 1 });
  const source = new Subject<SampleBlock>();
  const shared = shareBlocks(source.pipe(scale({ gain: 2 })));
  const kept: SampleBlock[] = [];
  const seen: number[] = [];
  const memories = new Set<Float64Array>();
  shared.subscribe((block) => kept.push(block));
  borrowed(shared).subscribe(({ data }) => {
    seen.push(...data);
    memories.add(data);
  });
  for (const start of [0, 1, 2]) source.next(sampleBlock(stream, start, [[start + 1]]));

  expect(kept.flatMap(({ data }) => [...data])).toEqual([2, 4, 6]);
  expect(seen).toEqual([2, 4, 6]);
  expect(memories.size).toBe(1);
});
