import { Subject } from 'rxjs';
import { expect, test } from 'vitest';
import { sampleBlock, streamInfo } from '../../src/core/blocks.js';
import type { SampleBlock } from '../../src/core/types.js';
import { applyGraph } from '../../src/graphs/apply-graph.js';
import { borrowed, shareBlocks } from '../../src/nodes/lending.js';
import { scale } from '../../src/nodes/signal/scale.js';
import { through } from '../support/signals.js';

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

test('branches lose no window of a block that holds more of them than a join lets wait', () => {
  const branch = (feature) => [
    { type: 'slidingWindow', input: 'signal', length: '2samples', step: '1samples' },
    { type: 'features', name: feature, features: [feature] },
  ];
  const graph = { nodes: [...branch('mean'), ...branch('wl'), { type: 'join', input: ['mean', 'wl'] }] };
  const ramp = Array.from({ length: 5001 }, (_, i) => [i]);
  const vectors = through([sampleBlock(streamInfo({ rate: 100, channels: 1 }), 0, ramp)], applyGraph(graph));
  expect(vectors.map(({ values }) => [...values])).toEqual(ramp.slice(1).map(([i]) => [i - 0.5, 1]));
});
