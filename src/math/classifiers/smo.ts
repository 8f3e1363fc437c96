/** The largest violation of the optimality conditions that is accepted, as in scikit-learn. */
const TOLERANCE = 1e-3;
/** Stands in for the curvature between two equal points. */
const LEAST_CURVATURE = 1e-12;
const STEPS_BETWEEN_SHRINKING = 25;
const CACHE_BYTES = 2 ** 27;

/** A two-class problem. The first `positives` points are of one class, and the others of the other. */
export interface DualProblem {
  readonly positives: number;
  /** The kernel of each point with itself. */
  readonly diagonal: Float64Array;
  /** The kernel of one point with every point, in an array that the next call may overwrite. */
  kernelRow(point: number): Float64Array;
  readonly cost: number;
}

export interface DualSolution {
  /** The weight of each point in the decision function, with the sign of its class. Most are 0. */
  readonly weights: Float64Array;
  readonly bias: number;
  /** The decision function at each point, with the sign that makes it positive on the right side. */
  readonly margins: Float64Array;
  readonly converged: boolean;
}

/**
 * Trains a soft-margin support vector machine by sequential minimal optimisation, with the second-order choice of
 * pairs (Fan, Chen and Lin). Points that look settled are set aside, and checked again at the end.
 */
export function solveDual(problem: DualProblem): DualSolution {
  return new Solver(problem).solve();
}

class Solver {
  private readonly signs: Float64Array;
  private readonly weights: Float64Array;
  private readonly lowest: Float64Array;
  private readonly highest: Float64Array;
  /** A point's sign less its decision value without the bias. It is kept up to date only for active points. */
  private readonly gradient: Float64Array;
  private readonly active: Int32Array;
  private activeCount = 0;
  /** The steepest point whose weight can rise, and the range of gradients that violates optimality. */
  private riser = 0;
  private top = 0;
  private bottom = 0;
  private readonly cache = new Map<number, Float64Array>();

  constructor(private readonly problem: DualProblem) {
    const { diagonal, positives, cost } = problem;
    const size = diagonal.length;
    this.signs = new Float64Array(size).fill(-1).fill(1, 0, positives);
    this.weights = new Float64Array(size);
    this.lowest = new Float64Array(size).fill(-cost, positives);
    this.highest = new Float64Array(size).fill(cost, 0, positives);
    this.gradient = new Float64Array(size);
    this.active = new Int32Array(size);
  }

  solve(): DualSolution {
    const { signs, gradient, weights } = this;
    const mostSteps = Math.max(200_000, 200 * signs.length);
    this.activateAll();
    for (let steps = 0; steps < mostSteps && this.violated(); this.activateAll()) {
      while (steps < mostSteps && this.violated()) {
        this.step();
        if (++steps % STEPS_BETWEEN_SHRINKING === 0) this.shrink();
      }
    }
    const bias = (this.top + this.bottom) / 2;
    const margins = signs.map((sign, i) => sign * (sign - gradient[i] + bias));
    return { weights, bias, margins, converged: !this.violated() };
  }

  private violated(): boolean {
    return this.top - this.bottom > TOLERANCE;
  }

  /** Moves weight to the steepest point, from the partner with which that gains the most. */
  private step(): void {
    const { active, activeCount, gradient, weights, lowest, highest, riser, top } = this;
    const { diagonal } = this.problem;
    const riserRow = this.row(riser);
    const own = diagonal[riser];
    let faller = riser;
    let bestGain = -1;
    let bestCurvature = 1;
    for (let a = 0; a < activeCount; a++) {
      const i = active[a];
      if (weights[i] <= lowest[i] || gradient[i] >= top) continue;
      const slope = top - gradient[i];
      const curvature = Math.max(own + diagonal[i] - 2 * riserRow[i], LEAST_CURVATURE);
      if (slope * slope <= bestGain * curvature) continue;
      faller = i;
      bestGain = (slope * slope) / curvature;
      bestCurvature = curvature;
    }
    const roomUp = highest[riser] - weights[riser];
    const roomDown = weights[faller] - lowest[faller];
    const amount = Math.min((top - gradient[faller]) / bestCurvature, roomUp, roomDown);
    weights[riser] = amount === roomUp ? highest[riser] : weights[riser] + amount;
    weights[faller] = amount === roomDown ? lowest[faller] : weights[faller] - amount;
    const fallerRow = this.row(faller);
    for (let a = 0; a < activeCount; a++) {
      const i = active[a];
      gradient[i] -= amount * (riserRow[i] - fallerRow[i]);
    }
    this.findExtremes();
  }

  private findExtremes(): void {
    const { active, activeCount, gradient, weights, lowest, highest } = this;
    let top = -Infinity;
    let bottom = Infinity;
    for (let a = 0; a < activeCount; a++) {
      const i = active[a];
      const slope = gradient[i];
      if (slope > top && weights[i] < highest[i]) {
        top = slope;
        this.riser = i;
      }
      if (slope < bottom && weights[i] > lowest[i]) bottom = slope;
    }
    this.top = top;
    this.bottom = bottom;
  }

  /** Sets aside the points that are at a bound and are pushed against it. */
  private shrink(): void {
    const { active, gradient, weights, lowest, highest, top, bottom } = this;
    let kept = 0;
    for (let a = 0; a < this.activeCount; a++) {
      const i = active[a];
      const settled =
        (weights[i] === highest[i] && gradient[i] > top) || (weights[i] === lowest[i] && gradient[i] < bottom);
      if (!settled) active[kept++] = i;
    }
    this.activeCount = kept;
  }

  private activateAll(): void {
    const { active, gradient, weights } = this;
    gradient.set(this.signs);
    for (let point = 0; point < active.length; point++) {
      active[point] = point;
      const weight = weights[point];
      if (weight === 0) continue;
      const row = this.row(point);
      for (let i = 0; i < row.length; i++) gradient[i] -= weight * row[i];
    }
    this.activeCount = active.length;
    this.findExtremes();
  }

  private row(point: number): Float64Array {
    const { cache } = this;
    let row = cache.get(point);
    if (!row) {
      row = this.problem.kernelRow(point).slice();
      if (cache.size * row.byteLength > CACHE_BYTES) {
        const [oldest] = cache.keys();
        cache.delete(oldest);
      }
      cache.set(point, row);
    }
    return row;
  }
}
