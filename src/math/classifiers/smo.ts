import { binary } from '../kernels/generated/smo.js';
import { Kernel } from '../kernels/kernel.js';

/** For rows of the kernel matrix. Pages that no row reaches are never touched, and cost nothing. */
const CACHE_BYTES = 2 ** 27;

interface Functions {
  pose(vectors: number, stride: number, count: number, positives: number, cost: number, gamma: number): void;
  workBytes(slots: number): number;
  solve(weights: number, values: number, work: number, slots: number, mostSteps: number): number;
  bias(): number;
}

export interface DualSolution {
  /** The weight of each point in the decision function, with the sign of its class. Most are 0. */
  readonly weights: Float64Array;
  readonly bias: number;
  /** The decision function at each point, with the sign that makes it positive on the right side. */
  readonly margins: Float64Array;
  readonly converged: boolean;
}

/** Trains soft-margin support vector machines, one after another in the same memory. */
export class DualSolver {
  private readonly kernel = new Kernel<Functions>(binary);

  /** `gamma` is null for the linear kernel. */
  constructor(
    private readonly cost: number,
    private readonly gamma: number | null,
    private readonly cacheBytes = CACHE_BYTES,
  ) {}

  /** The first `positives` points are of one class, and the others of the other. */
  solve(points: readonly Float64Array[], positives: number): DualSolution {
    const { kernel } = this;
    const count = points.length;
    const padded = Math.ceil(count / 4) * 4;
    const stride = Math.ceil(points[0].length / 2) * 16;
    const weightsAt = kernel.base + padded * stride;
    const valuesAt = weightsAt + padded * 8;
    const workAt = valuesAt + padded * 8;
    const slots = Math.min(count, Math.max(2, Math.floor(this.cacheBytes / (padded * 8))));
    kernel.run.pose(kernel.base, stride, count, positives, this.cost, this.gamma ?? 0);
    kernel.reserve(workAt - kernel.base + kernel.run.workBytes(slots));
    const memory = kernel.f64.fill(0, kernel.base / 8, weightsAt / 8);
    for (let i = 0; i < count; i++) memory.set(points[i], (kernel.base + i * stride) / 8);

    const converged = kernel.run.solve(weightsAt, valuesAt, workAt, slots, Math.max(200_000, 200 * count)) !== 0;
    const bias = kernel.run.bias();
    const margins = memory.slice(valuesAt / 8, valuesAt / 8 + count);
    for (let i = 0; i < count; i++) margins[i] = (i < positives ? 1 : -1) * (margins[i] + bias);
    return { weights: memory.slice(weightsAt / 8, weightsAt / 8 + count), bias, margins, converged };
  }
}
