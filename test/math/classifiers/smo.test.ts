import { describe, expect, it } from 'vitest';
import { DualSolver } from '../../../src/math/classifiers/smo.js';
import { reference } from '../../support/vectors.js';

const points = reference.x.map((row) => Float64Array.from(row));
const POSITIVES = 60;

describe.each([0.2, null])('with gamma %s', (gamma) => {
  it('meets the conditions for an optimum', () => {
    const { weights, margins, converged } = new DualSolver(2, gamma).solve(points, POSITIVES);
    expect(converged).toBe(true);
    expect(weights.reduce((sum, weight) => sum + weight)).toBeCloseTo(0, 9);
    weights.forEach((weight, i) => {
      const size = i < POSITIVES ? weight : -weight;
      expect(size >= 0 && size <= 2).toBe(true);
      if (size < 2) expect(margins[i]).toBeGreaterThan(0.999);
      if (size > 0) expect(margins[i]).toBeLessThan(1.001);
    });
  });

  it.each([0, 10_000])('gives the same bits with a cache of %i bytes, and after another problem', (bytes) => {
    const solver = new DualSolver(1, gamma, bytes);
    solver.solve(points.slice(50, 73), 10);
    expect(solver.solve(points, POSITIVES)).toEqual(new DualSolver(1, gamma).solve(points, POSITIVES));
  });
});
