// The window in hand. A vector holds two neighbouring channels, so each channel is summed in its own order, whatever
// lies beside it. With an odd number of channels the last lane works on stray values, and is never stored.

export let width: usize = 0;
export let length: usize = 0;
/** Sample after sample, as in a block. */
export let samples: usize = 0;
/** Room for two copies of `sorted`, which last until a window has another size. Then `memoFilled` turns false. */
export let memo: usize = 0;
export let memoFilled = false;
/** Each channel in ascending order, in rows of an even number of channels. */
export let sorted: usize = 0;
/** Room for a copy of `sorted` with 3 more rows, then 3 vectors for each sample and 128 more. */
export let scratch: usize = 0;
/** Rows of one value for each channel. */
let results: usize = 0;

export function setWindow(
  channels: usize,
  sampleCount: usize,
  resultsAt: usize,
  samplesAt: usize,
  memoAt: usize,
  sortedAt: usize,
  scratchAt: usize,
): void {
  if (channels !== width || sampleCount !== length) memoFilled = false;
  width = channels;
  length = sampleCount;
  results = resultsAt;
  samples = samplesAt;
  memo = memoAt;
  sorted = sortedAt;
  scratch = scratchAt;
}

export function markMemoFilled(): void {
  memoFilled = true;
}

export function rowAt(row: usize): usize {
  return results + row * width * 8;
}

export function result(row: usize, channel: usize): f64 {
  return load<f64>(results + (row * width + channel) * 8);
}

export function putOne(row: usize, channel: usize, value: f64): void {
  store<f64>(results + (row * width + channel) * 8, value);
}

/** Stores a result of `channel` and of the channel after it. */
export function put(row: usize, channel: usize, pair: v128): void {
  putOne(row, channel, f64x2.extract_lane(pair, 0));
  if (channel + 1 < width) putOne(row, channel + 1, f64x2.extract_lane(pair, 1));
}

/** Turns counts, kept as integers by subtracting comparison masks, into numbers. */
export function counted(counts: v128): v128 {
  return f64x2(<f64>i64x2.extract_lane(counts, 0), <f64>i64x2.extract_lane(counts, 1));
}

export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function sortedStride(): usize {
  return ((width + 1) >> 1) * 16;
}

/** Copies the samples of `channel` and the channel after it to vectors `step` bytes apart. */
export function copyPair(channel: usize, target: usize, step: usize): void {
  const stride = width * 8;
  const first = samples + channel * 8;
  const count = length;
  for (let i: usize = 0; i < count; i++) v128.store(target + i * step, v128.load(first + i * stride));
}
