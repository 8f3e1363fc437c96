import type { Examples } from '../examples.js';
import { classStatistics } from '../linear/classes.js';
import type { Random } from '../random.js';

/** Noise on the newest window, and how much more each step back gets, in units of the scatter within classes. */
const NEWEST_NOISE = 1;
const NOISE_PER_STEP_BACK = 2;

/** The features of successive windows, oldest first, and the class of the newest. */
export interface Sequence {
  readonly values: Float32Array;
  readonly label: number;
}

/**
 * Draws training sequences. A run usually shows one movement, so a network that saw it plainly would trust old windows
 * as much as new ones, and be late at every live change. Hence lengths are random, and older windows are noisier.
 */
export class SequenceSampler {
  /** For each row, how many rows its run has had, itself included. */
  private readonly available: Int32Array;
  /** Each row less the mean of its class. */
  private readonly scatter: Float32Array;

  /** `x` holds the features of `examples`, scaled. */
  constructor(
    private readonly examples: Examples,
    private readonly x: Float32Array,
    private readonly longest: number,
    private readonly random: Random,
  ) {
    const { rows, columns, y, run } = examples;
    this.available = new Int32Array(rows);
    for (let row = 0; row < rows; row++) {
      this.available[row] = row > 0 && run[row] === run[row - 1] ? this.available[row - 1] + 1 : 1;
    }
    const { means } = classStatistics({ ...examples, x: new Float64Array(x) });
    this.scatter = x.map((value, i) => value - means[y[Math.floor(i / columns)]][i % columns]);
  }

  endingAt(last: number): Sequence {
    const { rows, columns, y } = this.examples;
    const { random, scatter } = this;
    const length = Math.min(this.available[last], 1 + random.below(this.longest));
    const values = this.x.slice((last + 1 - length) * columns, (last + 1) * columns);
    for (let step = 0; step < length; step++) {
      const strength = NEWEST_NOISE + NOISE_PER_STEP_BACK * (length - 1 - step);
      const donor = random.below(rows) * columns;
      for (let j = 0; j < columns; j++) values[step * columns + j] += strength * scatter[donor + j];
    }
    return { values, label: y[last] };
  }
}
