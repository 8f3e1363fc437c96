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
export class VarianceWithin {
  private readonly means: Float64Array;
  private readonly sums: Float64Array;
  private samples = 0;

  constructor(width: number) {
    this.means = new Float64Array(width);
    this.sums = new Float64Array(width);
  }

  add(data: Float64Array): void {
    const { means, sums } = this;
    const width = means.length;
    writeMeans(data, means);
    this.samples += data.length / width;
    for (let c = 0; c < width; c++) {
      const mean = means[c];
      let sum = 0;
      for (let at = c; at < data.length; at += width) sum += (data[at] - mean) * (data[at] - mean);
      sums[c] += sum;
    }
  }

  /** Undefined before the first window. */
  variances(): Float64Array | undefined {
    return this.samples > 0 ? this.sums.map((sum) => sum / this.samples) : undefined;
  }
}
