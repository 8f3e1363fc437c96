import { Affine } from './linear.js';
import type { Weights } from './parameters.js';
import { type Matrix, rowAt, type Workspace } from './workspace.js';

/** A class this far below the likeliest, in log units, is held there. It keeps losses finite and numbers normal. */
const LEAST_LOG_RATIO = -40;

/** The last layer of a network: class probabilities and their cross-entropy. */
export class SoftmaxLayer {
  private readonly affine: Affine;
  private readonly logits: Matrix;
  private readonly scratch: Float64Array;

  constructor(
    private readonly workspace: Workspace,
    weights: Weights,
    batchSize: number,
  ) {
    this.affine = new Affine(workspace, weights);
    this.logits = workspace.matrix(batchSize, weights.shape.units);
    this.scratch = new Float64Array(weights.shape.units);
  }

  /** Scores the first row of `input`. */
  score(input: Matrix, probabilities: Float64Array): void {
    this.affine.forward(input, this.logits, 1);
    this.normalise(this.logits.at / 4, probabilities);
  }

  /** Returns the mean loss of a batch with one label for each row, and passes its gradient back. */
  learn(input: Matrix, dInput: Matrix, labels: Int32Array): number {
    const { logits, scratch } = this;
    const rows = labels.length;
    this.affine.forward(input, logits, rows);
    const { f32 } = this.workspace;
    let loss = 0;
    for (let row = 0; row < rows; row++) {
      const first = rowAt(logits, row) / 4;
      const label = labels[row];
      this.normalise(first, scratch);
      loss -= Math.log(scratch[label]);
      scratch[label] -= 1;
      for (let c = 0; c < scratch.length; c++) f32[first + c] = scratch[c] / rows;
    }
    this.affine.backward(input, logits, rows, dInput);
    return loss / rows;
  }

  private normalise(first: number, probabilities: Float64Array): void {
    const { f32 } = this.workspace;
    const classes = this.scratch.length;
    let largest = f32[first];
    for (let c = 1; c < classes; c++) largest = Math.max(largest, f32[first + c]);
    let sum = 0;
    for (let c = 0; c < classes; c++) {
      probabilities[c] = Math.exp(Math.max(f32[first + c] - largest, LEAST_LOG_RATIO));
      sum += probabilities[c];
    }
    for (let c = 0; c < classes; c++) probabilities[c] /= sum;
  }
}
