import { evenParts } from '../even-parts.js';
import { binary } from '../kernels/generated/log-covariance.js';
import { Kernel } from '../kernels/kernel.js';

interface Functions {
  logCovariances(
    samples: number,
    sampleBytes: number,
    length: number,
    size: number,
    bands: number,
    floor: number,
    scratch: number,
    out: number,
    bandBytes: number,
  ): void;
}

/** The most channels in one matrix. The kernel's logarithm holds up to this size, and the cost stays linear beyond it. */
const GROUP = 16;

/** It holds nothing between calls, so one serves every stream. */
let shared: Kernel<Functions> | undefined;

/** The matrix logarithms of the covariances of a window's channels, in each band and each group of neighbours. */
export class LogCovariances {
  /** The two channels of each value in a band. The bands follow each other. */
  readonly pairs: readonly (readonly [number, number])[];
  private readonly groups: readonly number[][];

  /** In a sample, the `bands` values of each of the `channels` lie side by side. `floor` is added to each variance. */
  constructor(
    private readonly channels: number,
    private readonly bands: number,
    private readonly floor: number,
  ) {
    this.groups = evenParts([...Array(channels).keys()], Math.ceil(channels / GROUP));
    this.pairs = this.groups.flatMap((group) =>
      group.flatMap((row, i) => group.slice(0, i + 1).map((column) => [column, row] as const)),
    );
  }

  compute(data: Float64Array, values: Float64Array): void {
    const { channels, bands, floor } = this;
    const length = data.length / channels / bands;
    shared ??= new Kernel<Functions>(binary);
    const scratch = shared.base;
    const results = scratch + GROUP * length * 16;
    const samples = results + values.length * 8;
    // The lanes beyond the last band read on past the last sample.
    shared.reserve(samples - scratch + data.byteLength + 32);
    shared.f64.set(data, samples / 8);
    const [sampleBytes, bandBytes] = [channels * bands * 8, this.pairs.length * 8];
    let out = results;
    for (const group of this.groups) {
      const first = samples + group[0] * bands * 8;
      shared.run.logCovariances(first, sampleBytes, length, group.length, bands, floor, scratch, out, bandBytes);
      out += group.length * (group.length + 1) * 4;
    }
    values.set(shared.f64.subarray(results / 8, samples / 8));
  }
}
