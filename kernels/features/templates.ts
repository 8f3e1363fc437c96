// Counts matching templates for sample entropy, 64 pairs at a time. In sorted order, the samples near a given one form
// a range. So the set of them, as bits, is the difference of two sets of the form "all samples below this rank".
import { length, putOne, samples, scratch, sorted, sortedStride, width } from './window';

/**
 * After `sort`. Two rows, for one channel: the pairs of templates that match over `size` samples, and those of them
 * that match over one more.
 */
export function matchTemplates(channel: usize, size: usize, tolerance: f64): void {
  const count = length;
  const below = scratch;
  const near = below + (count + 1) * 8;
  const ranges = near + count * 8;
  const ranks = ranges + count * 8;
  findRanks(channel, ranks);
  findRanges(channel, tolerance, ranges);

  const templates = count - size;
  const columns = 64 - size;
  let shorter: u64 = 0;
  let longer: u64 = 0;
  for (let start: usize = 0; start < templates; start += columns) {
    const end = min(start + columns, templates);
    markBelow(ranks, start, end + size, below);
    for (let i: usize = 0; i < end + size; i++) {
      const range = ranges + load<u32>(ranks + i * 4) * 8;
      store<u64>(near + i * 8, load<u64>(below + load<u32>(range) * 8) ^ load<u64>(below + load<u32>(range, 4) * 8));
    }
    // Bit j stands for template start + j. Each pair is counted once, from its earlier template.
    let later = ((<u64>1) << (<u64>(end - start))) - 1;
    for (let i: usize = 0; i < end; i++) {
      if (i >= start) later &= later - 1;
      const row = near + i * 8;
      let matches = later & load<u64>(row);
      for (let k: usize = 1; k < size; k++) matches &= load<u64>(row + k * 8) >> <u64>k;
      shorter += popcnt(matches);
      longer += popcnt(matches & (load<u64>(row + size * 8) >> <u64>size));
    }
  }
  putOne(0, channel, <f64>shorter);
  putOne(1, channel, <f64>longer);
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
      store<u32>(at, rank + half * <usize>(load<f64>(probe + rank * valueStride) <= load<f64>(sample)));
    }
  }
}

/** For each rank, the first rank within the tolerance and the one after the last. */
function findRanges(channel: usize, tolerance: f64, ranges: usize): void {
  const count = length;
  const values = sorted + channel * 8;
  const stride = sortedStride();
  let low: usize = 0;
  let high: usize = 0;
  while (high < count) {
    // Each is written over until its own end of the range moves on.
    store<u32>(ranges + high * 8, low);
    store<u32>(ranges + low * 8, high, 4);
    const apart = <usize>(load<f64>(values + high * stride) - load<f64>(values + low * stride) > tolerance);
    low += apart;
    high += 1 - apart;
  }
  for (; low < count; low++) store<u32>(ranges + low * 8, count, 4);
}

/** For each rank, which of the samples from `start` up to `end` lie below it. */
function markBelow(ranks: usize, start: usize, end: usize, below: usize): void {
  const last = below + length * 8;
  memory.fill(below, 0, (length + 1) * 8);
  for (let j = start; j < end; j++) {
    const above = below + (load<u32>(ranks + j * 4) + 1) * 8;
    store<u64>(above, load<u64>(above) | ((<u64>1) << (<u64>(j - start))));
  }
  let bits: u64 = 0;
  for (let at = below; at <= last; at += 8) {
    bits |= load<u64>(at);
    store<u64>(at, bits);
  }
}
