import type { Parameters } from './parameters.js';
import type { Matrix } from './workspace.js';

const LEARNING_RATE = 0.001;
const FIRST_DECAY = 0.9;
const SECOND_DECAY = 0.999;
const EPSILON = 1e-8;

/** Kingma and Ba's optimiser, with their constants. */
export class Adam {
  private readonly moments: Matrix;
  private steps = 0;

  /** Gradients longer than `largestNorm`, taken as one vector, are shortened to it. */
  constructor(
    private readonly parameters: Parameters,
    private readonly largestNorm?: number,
  ) {
    this.moments = parameters.workspace.matrix(2, parameters.values.down / 4);
  }

  /** Moves the weights along their gradients, and clears those for the next batch. */
  step(): void {
    const { workspace, values, gradients } = this.parameters;
    const { run } = workspace;
    const bytes = values.down;
    const gain = this.largestNorm
      ? Math.min(1, this.largestNorm / Math.sqrt(run.sumOfSquares(gradients.at, bytes)))
      : 1;
    this.steps++;
    const correction = Math.sqrt(1 - SECOND_DECAY ** this.steps);
    const rate = (LEARNING_RATE * correction) / (1 - FIRST_DECAY ** this.steps);
    run.adam(
      values.at,
      gradients.at,
      this.moments.at,
      bytes,
      gain,
      rate,
      FIRST_DECAY,
      SECOND_DECAY,
      EPSILON * correction,
    );
    workspace.clear(gradients, 1);
  }
}
