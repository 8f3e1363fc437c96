import { MyoflowError } from '../../core/errors.js';
import { evenParts } from '../even-parts.js';
import type { Examples, Scorer } from '../examples.js';
import { columnStatistics } from '../linear/columns.js';
import { RowTable, softmaxWith } from '../linear/row-table.js';
import { rowOf, toList } from '../linear/rows.js';
import { SymmetricWork, solveCholesky, type Triangle } from '../linear/symmetric.js';
import { CentreTable, type PackedCentres } from './centre-table.js';

/** Keeps the system solvable where centres coincide. */
const JITTER = 1e-6;

/** What turns scores into log-odds: fixed, at the values that gave the best calibration on the public recordings. */
const SHARPNESS = { ridge: 8, discriminant: 0.1 } as const;

export interface KernelSettings {
  /** Regression on the classes, or discriminant analysis with a variant of each class for each augmented copy. */
  readonly method: keyof typeof SHARPNESS;
  readonly centers: number;
  readonly width: number;
  readonly ridge: number;
}

/**
 * The score of variant `v` is `weights[v] . k + biases[v]`, where `k` holds exp(-gamma * squared distance) for each
 * centre. A class has the best score of its variants.
 */
export interface KernelModel extends PackedCentres {
  readonly origin: number[];
  readonly gamma: number;
  /** The centres come variant by variant. */
  readonly variants: { label: number; copy: number; centers: number }[];
  readonly weights: number[][];
  readonly biases: number[];
}

/** The windows of one class in one copy of the training data, and the centres that stand for them. */
interface Variant {
  readonly label: number;
  readonly copy: number;
  readonly rows: readonly Float64Array[];
  readonly centres: readonly Float64Array[];
}

/** A Gaussian kernel machine on a fixed number of centres (Nyström's method), so its size does not grow with the data. */
export function fitKernelMachine(examples: Examples, settings: KernelSettings): KernelModel {
  const { mean, deviation } = columnStatistics(examples);
  const variance = deviation.reduce((sum, spread) => sum + spread * spread, 0);
  if (variance === 0)
    throw new MyoflowError('no feature varies in the training data. Check that the signal is not flat.');
  const found = variantsOf(examples, settings);
  const each = centresEach(settings, found.length);
  const variants = found.map((variant) => ({ ...variant, centres: runMeans(variant.rows, each) }));
  return solve(variants, toList(mean), 1 / (settings.width * variance), settings);
}

/**
 * Fits the weights again, on the old centres and the new windows. New centres take up to half of a variant's share, and
 * old ones are merged to make room, so the model stays bounded however often this is done.
 */
export function refitKernelMachine(model: KernelModel, examples: Examples, settings: KernelSettings): KernelModel {
  const table = CentreTable.unpack(model.origin, model);
  const found = variantsOf(examples, settings);
  const each = centresEach(settings, model.variants.length);
  let next = 0;
  const variants = model.variants.map(({ label, copy, centers }): Variant => {
    const old = Array.from({ length: centers }, () => table.centre(next++));
    const rows = found.find((variant) => variant.label === label && variant.copy === copy)?.rows ?? [];
    const added = runMeans(rows, Math.ceil(each / 2));
    const centres = [...runMeans(old, Math.max(1, each - added.length)), ...added];
    return { label, copy, rows: [...old, ...rows], centres };
  });
  return solve(variants, model.origin, model.gamma, settings);
}

export function kernelScorer(model: KernelModel): Scorer {
  const { gamma, biases } = model;
  const centres = CentreTable.unpack(model.origin, model);
  const weights = new RowTable(model.weights);
  const labels = model.variants.map(({ label }) => label);
  const best = new Float64Array(new Set(labels).size);
  const softmax = softmaxWith(toList(best));
  return {
    score(features, probabilities) {
      const scores = weights.dots(centres.gaussians(features, gamma));
      best.fill(Number.NEGATIVE_INFINITY);
      for (let v = 0; v < labels.length; v++) best[labels[v]] = Math.max(best[labels[v]], scores[v] + biases[v]);
      probabilities.set(softmax(best));
    },
  };
}

function variantsOf(examples: Examples, { method }: KernelSettings): Omit<Variant, 'centres'>[] {
  const variants = new Map<number, { label: number; copy: number; rows: Float64Array[] }>();
  examples.y.forEach((label, row) => {
    const copy = (method === 'discriminant' && examples.copy?.[row]) || 0;
    const key = copy * examples.classes + label;
    const variant = variants.get(key) ?? { label, copy, rows: [] };
    variants.set(key, variant);
    variant.rows.push(rowOf(examples, row));
  });
  return [...variants.values()].sort((a, b) => a.label - b.label || a.copy - b.copy);
}

function centresEach({ centers }: KernelSettings, variants: number): number {
  return Math.max(1, Math.floor(centers / variants));
}

/** The means of `count` runs of successive rows. Such a mean is less noisy than any window, and needs no search. */
function runMeans(rows: readonly Float64Array[], count: number): Float64Array[] {
  return evenParts(rows, count).map((run) => {
    const mean = new Float64Array(run[0].length);
    for (const row of run) for (let j = 0; j < mean.length; j++) mean[j] += row[j] / run.length;
    return mean;
  });
}

function solve(variants: readonly Variant[], origin: number[], gamma: number, settings: KernelSettings): KernelModel {
  const table = CentreTable.of(
    origin,
    variants.flatMap(({ centres }) => centres),
  );
  const work = new SymmetricWork(table.count);
  const { scatter, means, share } = balancedScatter(variants, table, gamma, work);
  const discriminant = settings.method === 'discriminant';
  scatter.forEach((row, i) => {
    const penalty = table.gaussians(table.centre(i), gamma);
    for (let j = 0; j <= i; j++) row[j] += settings.ridge * penalty[j];
    // What is left is the scatter within the variants.
    if (discriminant) for (const mean of means) for (let j = 0; j <= i; j++) row[j] -= share * mean[i] * mean[j];
  });
  const factor = work.cholesky(scatter, JITTER);
  const gain = SHARPNESS[settings.method] * share * (discriminant ? variants.length : 1);
  const weights = means.map((mean) => toList(solveCholesky(factor, mean).map((weight) => gain * weight)));
  const biasOf = (mean: Float64Array, v: number): number =>
    discriminant ? mean.reduce((sum, value, j) => sum - (value * weights[v][j]) / 2, 0) : 0;
  return {
    origin,
    gamma,
    ...table.pack(),
    variants: variants.map(({ label, copy, centres }) => ({ label, copy, centers: centres.length })),
    weights,
    biases: toList(means.map(biasOf)),
  };
}

/** The scatter and the variants' means of the kernel values, with each variant weighing `share` rows however many it has. */
function balancedScatter(
  variants: readonly Variant[],
  table: CentreTable,
  gamma: number,
  work: SymmetricWork,
): { scatter: Triangle; means: Float64Array[]; share: number } {
  const means = variants.map(() => new Float64Array(table.count));
  const all = variants.flatMap(({ rows }, v) => rows.map((row) => ({ row, mean: means[v], count: rows.length })));
  const share = all.length / variants.length;
  const scatter = work.scatter(all.length, (index, out) => {
    const { row, mean, count } = all[index];
    const values = table.gaussians(row, gamma);
    const [part, weight] = [1 / count, Math.sqrt(share / count)];
    for (let j = 0; j < values.length; j++) {
      mean[j] += part * values[j];
      out[j] = weight * values[j];
    }
  });
  return { scatter, means, share };
}
