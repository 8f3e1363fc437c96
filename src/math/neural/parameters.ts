import type { Random } from '../random.js';
import { type Matrix, padded, rowAt, type Workspace } from './workspace.js';

/** A weight matrix. It has a row per input, then one of biases; each row has `units` values for each gate. */
export interface WeightShape {
  readonly inputs: number;
  readonly gates: number;
  readonly units: number;
  /** Training starts from values that are uniform between this and its negative. */
  readonly spread: number;
}

export interface Weights {
  readonly shape: WeightShape;
  readonly values: Matrix;
  readonly gradients: Matrix;
}

export function weightCount(shapes: readonly WeightShape[]): number {
  return shapes.reduce((count, { inputs, gates, units }) => count + (inputs + 1) * gates * units, 0);
}

/** The weight matrices of a network, one after another so that the optimiser sees a single vector. */
export class Parameters {
  readonly layers: readonly Weights[];
  /** All values, and all gradients, as one row each. Padding is zero, gets no gradient and so stays zero. */
  readonly values: Matrix;
  readonly gradients: Matrix;

  constructor(
    readonly workspace: Workspace,
    private readonly shapes: readonly WeightShape[],
  ) {
    const length = weightCount(shapes.map((shape) => ({ ...shape, units: padded(shape.units) })));
    this.values = workspace.matrix(1, length);
    this.gradients = workspace.matrix(1, length);
    let offset = 0;
    this.layers = shapes.map((shape) => {
      const down = shape.gates * padded(shape.units) * 4;
      const values = { at: this.values.at + offset, down, across: 4 };
      const gradients = { ...values, at: this.gradients.at + offset };
      offset += (shape.inputs + 1) * down;
      return { shape, values, gradients };
    });
  }

  randomise(random: Random): void {
    this.eachWeight('values', (index, _, { spread }) => {
      this.workspace.f32[index] = (2 * random.uniform() - 1) * spread;
    });
  }

  /** A copy without the padding. */
  read(part: 'values' | 'gradients'): Float32Array {
    const copy = new Float32Array(weightCount(this.shapes));
    this.eachWeight(part, (index, position) => {
      copy[position] = this.workspace.f32[index];
    });
    return copy;
  }

  write(values: ArrayLike<number>): void {
    this.eachWeight('values', (index, position) => {
      this.workspace.f32[index] = values[position];
    });
  }

  private eachWeight(
    part: 'values' | 'gradients',
    visit: (index: number, position: number, shape: WeightShape) => void,
  ): void {
    let position = 0;
    for (const { shape, [part]: matrix } of this.layers) {
      for (let first = matrix.at / 4; first < rowAt(matrix, shape.inputs + 1) / 4; first += padded(shape.units)) {
        for (let unit = 0; unit < shape.units; unit++) visit(first + unit, position++, shape);
      }
    }
  }
}
