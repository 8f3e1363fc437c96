// Counts matching templates for sample entropy, many pairs at a time. In sorted order, the samples near a given one form
// a range. So the set of them, as bits, is the difference of two sets of the form "all samples below this rank".
import { moments } from './moments';
import { length, putOne, result, samples, scratch, sorted, sortedStride, width } from './window';

/** The matches found so far in one channel. */
let shorter: u64 = 0;
let longer: u64 = 0;

/**
 * After `sort`. Two rows: the pairs of templates that match over `size` samples, and those of them that match over one
 * more. `tolerance` is in standard deviations.
 */
export function matchTemplates(size: usize, tolerance: f64): void {
  const rangesOfRanks = scratch;
  const free = rangesOfRanks + (length + 1) * sortedStride();
  findRanges(tolerance, rangesOfRanks, free);
  for (let channel: usize = 0; channel < width; channel++) countMatches(channel, size, rangesOfRanks, free);
}

/**
 * For each rank of each channel, laid out like `sorted`: the first rank within the tolerance, and the one after the
 * last. Two cursors walk up each channel. The channels take turns, so that no step waits for the one before it.
 */
function findRanges(tolerance: f64, ranges: usize, cursors: usize): void {
  const count = length;
  const stride = sortedStride();
  const end = cursors + width * 16;
  const offset = ranges - sorted;
  moments();
  for (let channel: usize = 0; channel < width; channel++) {
    store<f64>(cursors + channel * 16, tolerance * sqrt(result(1, channel)));
    store<u32>(cursors + channel * 16, 0, 8);
  }
  for (let step: usize = 0; step < 2 * count; step++) {
    for (let cursor = cursors, column = sorted; cursor < end; cursor += 16, column += 8) {
      const low = <usize>load<u32>(cursor, 8);
      const high = step - low;
      const lowAt = column + low * stride;
      const highAt = column + high * stride;
      // Each is written over until its own cursor moves on.
      store<u32>(highAt + offset, low);
      store<u32>(lowAt + offset, high, 4);
      const apart = f64x2.gt(f64x2.sub(v128.load64_zero(highAt), v128.load64_zero(lowAt)), v128.load64_zero(cursor));
      store<u32>(cursor, low + ((firstLane(apart) & 1) | <usize>(high === count)), 8);
    }
  }
}

/** The mask of a comparison. A scalar comparison would be compiled to a branch, which data like these mispredict. */
function firstLane(mask: v128): usize {
  return <usize>i32x4.extract_lane(mask, 0);
}

function countMatches(channel: usize, size: usize, rangesOfRanks: usize, below: usize): void {
  const count = length;
  const stride = sortedStride();
  const near = below + (count + 1) * 16;
  const ranges = near + count * 16;
  const ranks = ranges + count * 8;
  findRanks(channel, ranks);
  for (let i: usize = 0; i < count; i++) {
    const range = rangesOfRanks + load<u32>(ranks + i * 4) * stride + channel * 8;
    store<u32>(ranges + i * 8, below + load<u32>(range) * 16);
    store<u32>(ranges + i * 8, below + load<u32>(range, 4) * 16, 4);
  }

  // A lane holds a strip of templates, and the samples that the last of them runs into. Bit j is its template j.
  const templates = count - size;
  const strip = <usize>64 - size;
  shorter = 0;
  longer = 0;
  // A strip is compared with all templates before it, so one that is not full is cheapest at the front.
  for (let end = templates, start: usize = 0; end > 0; end = start) {
    const middle = end - min(strip, end);
    start = middle - min(strip, middle);
    memory.fill(below, 0, (count + 1) * 16);
    markRanks(ranks, start, middle + size, below);
    markRanks(ranks, middle, end + size, below + 8);
    accumulate(below, below + (count + 1) * 16);
    const last = near + (end + size) * 16;
    for (let at = near, range = ranges; at < last; at += 16, range += 8) {
      v128.store(at, v128.xor(v128.load(load<u32>(range)), v128.load(load<u32>(range, 4))));
    }
    for (let matched: usize = 1; matched < size; matched++) lengthen(near, last - matched * 16);
    countLane(near, start, middle);
    countLane(near + 8, middle, end);
  }
  putOne(0, channel, <f64>shorter);
  putOne(1, channel, <f64>longer);
}

/** Two templates match over one more sample if they match, and so do the two that start one sample later. */
function lengthen(first: usize, end: usize): void {
  for (let at = first; at < end; at += 16) {
    v128.store(at, v128.and(v128.load(at), i64x2.shr_u(v128.load(at, 16), 1)));
  }
}

/** Adds the matches of the templates from `start` up to `end`. Each pair is counted once, from its earlier template. */
function countLane(lane: usize, start: usize, end: usize): void {
  let later = ((<u64>1) << (<u64>(end - start))) - 1;
  let shortCount: u64 = 0;
  let longCount: u64 = 0;
  let at = lane;
  for (const stop = lane + start * 16; at < stop; at += 16) {
    const matches = load<u64>(at) & later;
    shortCount += popcnt(matches);
    longCount += popcnt(matches & (load<u64>(at, 16) >> 1));
  }
  for (; later !== 0; at += 16) {
    later &= later - 1;
    const matches = load<u64>(at) & later;
    shortCount += popcnt(matches);
    longCount += popcnt(matches & (load<u64>(at, 16) >> 1));
  }
  shorter += shortCount;
  longer += longCount;
}

/** For each sample, the last place of its value in sorted order. The searches advance together, without branches. */
function findRanks(channel: usize, ranks: usize): void {
  const count = length;
  const values = sorted + channel * 8;
  const valueStride = sortedStride();
  const stride = width * 8;
  const end = ranks + count * 4;
  memory.fill(ranks, 0, count * 4);
  for (let left = count; left > 1; left -= left >> 1) {
    const half = left >> 1;
    const probe = values + half * valueStride;
    for (let at = ranks, sample = samples + channel * 8; at < end; at += 4, sample += stride) {
      const rank = <usize>load<u32>(at);
      const reached = f64x2.le(v128.load64_zero(probe + rank * valueStride), v128.load64_zero(sample));
      store<u32>(at, rank + (half & firstLane(reached)));
    }
  }
}

/** Sets a bit for each sample from `start` up to `end`, just above its rank, in one lane of `below`. */
function markRanks(ranks: usize, start: usize, end: usize, lane: usize): void {
  for (let j = start; j < end; j++) {
    const above = lane + (load<u32>(ranks + j * 4) + 1) * 16;
    store<u64>(above, load<u64>(above) | ((<u64>1) << (<u64>(j - start))));
  }
}

/** Carries each bit on to all higher ranks. */
function accumulate(first: usize, end: usize): void {
  let bits = i64x2.splat(0);
  for (let at = first; at < end; at += 16) {
    bits = v128.or(bits, v128.load(at));
    v128.store(at, bits);
  }
}
