/** Writes the mean of each channel of interleaved samples. That of a flat channel is exact. */
export function writeMeans(data: Float64Array, means: Float64Array): Float64Array {
  const width = means.length;
  const length = data.length / width;
  for (let c = 0; c < width; c++) {
    const first = data[c];
    let even = 0;
    let odd = 0;
    // The first sample adds nothing, so it can be left out to make whole pairs.
    for (let at = c + (length % 2) * width; at < data.length; at += 2 * width) {
      even += data[at] - first;
      odd += data[at + width] - first;
    }
    means[c] = first + (even + odd) / length;
  }
  return means;
}

/** The variance of each channel within a window, averaged over windows. That of a flat channel is exactly 0. */
export function varianceWithin(windows: readonly { readonly data: Float64Array }[], width: number): Float64Array {
  const means = new Float64Array(width);
  const sums = new Float64Array(width);
  let samples = 0;
  for (const { data } of windows) {
    writeMeans(data, means);
    samples += data.length / width;
    for (let at = 0; at < data.length; ) {
      for (let c = 0; c < width; c++) {
        const difference = data[at++] - means[c];
        sums[c] += difference * difference;
      }
    }
  }
  return sums.map((sum) => sum / samples);
}
