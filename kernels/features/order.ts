import { addProduct, copyPair, counted, length, put, sorted, sortedStride, width } from './window';

/**
 * Fills `sorted`, by Batcher's merge exchange (Knuth, The Art of Computer Programming, algorithm 5.2.2M). Which rows it
 * compares does not depend on the data, so all channels are sorted together and no branch is mispredicted.
 */
export function sort(): void {
  const stride = sortedStride();
  for (let channel: usize = 0; channel < width; channel += 2) copyPair(channel, sorted + channel * 8, stride);
  if (length < 2) return;
  const top = (<usize>1) << (31 - clz(length - 1));
  for (let run = top; run > 0; run >>= 1) {
    exchange(0, run * stride, run * stride);
    for (let reach = top; reach > run; reach >>= 1) exchange(run * stride, run * stride, (reach - run) * stride);
  }
}

/** Orders every other run of rows, from `offset` on, against the rows `distance` further. All are in bytes. */
function exchange(offset: usize, run: usize, distance: usize): void {
  const end = sorted + length * sortedStride() - distance;
  for (let start = sorted + offset; start < end; start += 2 * run) {
    const stop = min(start + run, end);
    for (let at = start; at < stop; at += 16) {
      const low = v128.load(at);
      const high = v128.load(at + distance);
      v128.store(at, f64x2.pmin(low, high));
      v128.store(at + distance, f64x2.pmax(high, low));
    }
  }
}

/** After `sort`. One row: how many different values there are, in multiples of `resolution` unless that is 0. */
export function distinct(resolution: f64): void {
  const stride = sortedStride();
  const unit = f64x2.splat(resolution);
  for (let channel: usize = 0; channel < width; channel += 2) {
    const first = sorted + channel * 8;
    const end = first + length * stride;
    let count = i64x2.splat(0);
    let last = f64x2.splat(NaN);
    for (let at = first; at < end; at += stride) {
      let x = v128.load(at);
      if (resolution > 0) x = f64x2.nearest(f64x2.div(x, unit));
      count = i64x2.sub(count, f64x2.ne(x, last));
      last = x;
    }
    put(0, channel, counted(count));
  }
}

/** After `sort`. One row: the second L-moment. */
export function lMoment(): void {
  const stride = sortedStride();
  const count = <f64>length;
  for (let channel: usize = 0; channel < width; channel += 2) {
    let low = sorted + channel * 8;
    let high = low + (length - 1) * stride;
    let sum = f64x2.splat(0);
    // The weights of the two ends are opposite, so taking them together cancels any offset exactly.
    for (let weight = count - 1; weight > 0; weight -= 2) {
      sum = addProduct(sum, f64x2.splat(weight), f64x2.sub(v128.load(high), v128.load(low)));
      low += stride;
      high -= stride;
    }
    put(0, channel, f64x2.div(sum, f64x2.splat(count * (count - 1))));
  }
}
