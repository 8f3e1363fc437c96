import type { Random } from '../random.js';
import { Affine, Linear } from './linear.js';
import type { WeightShape, Weights } from './parameters.js';
import { type Matrix, padded, rowAt, type Workspace } from './workspace.js';

/** The rows for the layer's input come first, then those for its own last output. The start is PyTorch's. */
export function lstmShape(inputs: number, units: number): WeightShape {
  return { inputs: inputs + units, gates: 4, units, spread: 1 / Math.sqrt(units) };
}

/** What one time step leaves for the backward pass. */
interface Step {
  readonly gates: Matrix;
  readonly cell: Matrix;
  readonly squashed: Matrix;
  readonly hidden: Matrix;
}

/**
 * One LSTM layer with dropout on its output. The sequences of a batch end together and are sorted longest first, so at
 * step `t` the first `active[t]` rows are under way and no work is spent on padding.
 */
export class LstmLayer {
  /** One for each step. */
  readonly outputs: readonly Matrix[];
  /** Filled by the layer above before `backward`. */
  readonly dOutputs: readonly Matrix[];
  private readonly fromInput: Affine;
  private readonly fromHidden: Linear;
  private readonly steps: readonly Step[];
  private readonly mask: Matrix;
  private readonly dCell: Matrix;
  private readonly zeros: Matrix;

  constructor(
    private readonly workspace: Workspace,
    weights: Weights,
    batchSize: number,
    sequenceLength: number,
  ) {
    const { inputs, units } = weights.shape;
    const state = (): Matrix => workspace.matrix(batchSize, units);
    this.fromInput = new Affine(workspace, weights, inputs - units);
    this.fromHidden = new Linear(workspace, weights, inputs - units, units);
    this.steps = Array.from({ length: sequenceLength }, () => ({
      gates: workspace.matrix(batchSize, 4 * padded(units)),
      cell: state(),
      squashed: state(),
      hidden: state(),
    }));
    this.outputs = this.steps.map(state);
    this.dOutputs = this.steps.map(state);
    this.dCell = state();
    this.zeros = workspace.matrix(1, units);
    this.mask = state();
    workspace.view(this.mask, batchSize).fill(1);
  }

  /** Draws the units that each sequence loses, at all of its steps. */
  dropOut(rate: number, rows: number, random: Random): void {
    const mask = this.workspace.view(this.mask, rows);
    const kept = 1 / (1 - rate);
    for (let i = 0; i < mask.length; i++) mask[i] = Number(random.uniform() >= rate) * kept;
  }

  forward(inputs: readonly Matrix[], active: readonly number[]): void {
    const { run } = this.workspace;
    active.forEach((rows, t) => {
      const { gates, cell, squashed, hidden } = this.steps[t];
      this.fromInput.forward(inputs[t], gates, rows);
      if (t > 0) this.fromHidden.forward(this.steps[t - 1].hidden, gates, active[t - 1]);
      for (let row = 0; row < rows; row++) {
        const before = this.cellBefore(t, row, active);
        run.cellForward(
          rowAt(gates, row),
          before,
          rowAt(cell, row),
          rowAt(squashed, row),
          rowAt(hidden, row),
          cell.down,
        );
      }
      run.multiplyEach(this.outputs[t].at, hidden.at, this.mask.at, rows * hidden.down);
    });
  }

  /** Adds to the gradients of the weights, and overwrites `dInputs`. */
  backward(inputs: readonly Matrix[], active: readonly number[], dInputs?: readonly Matrix[]): void {
    const { workspace, dOutputs, dCell, mask } = this;
    const { run } = workspace;
    active.forEach((rows, t) => {
      run.multiplyEach(dOutputs[t].at, dOutputs[t].at, mask.at, rows * mask.down);
    });
    workspace.clear(dCell, active[active.length - 1]);
    for (let t = active.length - 1; t >= 0; t--) {
      const { gates, squashed } = this.steps[t];
      for (let row = 0; row < active[t]; row++) {
        const before = this.cellBefore(t, row, active);
        const dHidden = rowAt(dOutputs[t], row);
        run.cellBackward(rowAt(gates, row), before, rowAt(squashed, row), dHidden, rowAt(dCell, row), dCell.down);
      }
      this.fromInput.backward(inputs[t], gates, active[t], dInputs?.[t]);
      if (t > 0) this.fromHidden.backward(this.steps[t - 1].hidden, gates, active[t - 1], dOutputs[t - 1]);
    }
  }

  private cellBefore(t: number, row: number, active: readonly number[]): number {
    return t > 0 && row < active[t - 1] ? rowAt(this.steps[t - 1].cell, row) : this.zeros.at;
  }
}
