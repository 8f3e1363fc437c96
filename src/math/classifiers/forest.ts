import type { Examples, FitContext, Scorer } from '../examples.js';
import { growTrees, LEAF, type Tree, type TreeSettings } from './trees.js';

export interface ForestModel {
  features: number;
  classes: number;
  trees: Tree[];
}

/** Grows all the trees elsewhere, such as on other threads; or returns undefined to have them grown here. */
export type TreeGrower = (
  examples: Examples,
  settings: TreeSettings,
  count: number,
  context: FitContext,
) => Promise<Tree[]> | undefined;

export async function fitForest(
  examples: Examples,
  { trees: count, maxDepth }: { readonly trees: number; readonly maxDepth?: number },
  context: FitContext & { readonly treeGrower?: TreeGrower },
): Promise<ForestModel> {
  const settings = { seed: context.seed, maxDepth };
  const trees = (await context.treeGrower?.(examples, settings, count, context)) ?? [];
  for (const tree of growTrees(examples, settings, trees.length, count)) {
    trees.push(tree);
    context.progress(trees.length / count);
  }
  return { features: examples.columns, classes: examples.classes, trees };
}

/** Whether every path through a tree stays in bounds and ends at a leaf. Children come after their parent. */
export function isSoundTree({ feature, threshold, next, mixtures }: Tree, features: number, classes: number): boolean {
  const nodes = feature.length;
  const within = (value: number, from: number, to: number): boolean =>
    Number.isInteger(value) && value >= from && value < to;
  const isMixture = (shares: readonly number[]): boolean =>
    shares.length === classes &&
    shares.every((share) => share >= 0) &&
    Math.abs(shares.reduce((sum, share) => sum + share, 0) - 1) < 1e-6;
  return (
    nodes > 0 &&
    threshold.length === nodes &&
    next.length === nodes &&
    mixtures.every(isMixture) &&
    feature.every((tested, node) =>
      tested === LEAF
        ? within(next[node], 0, classes + mixtures.length)
        : within(tested, 0, features) && within(next[node], node + 2, nodes),
    )
  );
}

/** The probability of a class is the mean of its shares in the leaves that the features reach. */
export function forestScorer({ classes, trees }: ForestModel): Scorer {
  const { roots, feature, threshold, children, mixtures } = joinTrees(trees, classes);
  const walking = new Int32Array(roots.length);
  return {
    score(features, probabilities) {
      probabilities.fill(0);
      walking.set(roots);
      // All trees take one step in turn, without a branch, so the processor overlaps their waits for memory.
      for (let count = roots.length; count > 0; ) {
        let kept = 0;
        for (let i = 0; i < count; i++) {
          const node = walking[i];
          if (node >= 0) {
            walking[kept++] = children[2 * node + Number(features[feature[node]] > threshold[node])];
          } else if (~node < classes) {
            probabilities[~node]++;
          } else {
            const shares = mixtures[~node - classes];
            for (let k = 0; k < classes; k++) probabilities[k] += shares[k];
          }
        }
        count = kept;
      }
      for (let k = 0; k < classes; k++) probabilities[k] /= roots.length;
    },
  };
}

/** The splits of all trees in flat lists. A root or child below 0 is a leaf: the complement of its class or mixture. */
interface JoinedTrees {
  readonly roots: Int32Array;
  readonly feature: Int32Array;
  readonly threshold: Float64Array;
  /** Left, then right, for each split. */
  readonly children: Int32Array;
  readonly mixtures: readonly number[][];
}

function joinTrees(trees: readonly Tree[], classes: number): JoinedTrees {
  const roots: number[] = [];
  const feature: number[] = [];
  const threshold: number[] = [];
  const children: number[] = [];
  const mixtures: number[][] = [];
  for (const tree of trees) {
    let splits = feature.length;
    const places = tree.next.map((next, node) =>
      tree.feature[node] === LEAF ? ~(next < classes ? next : next + mixtures.length) : splits++,
    );
    roots.push(places[0]);
    places.forEach((place, node) => {
      if (place < 0) return;
      feature.push(tree.feature[node]);
      threshold.push(tree.threshold[node]);
      children.push(places[node + 1], places[tree.next[node]]);
    });
    for (const shares of tree.mixtures) mixtures.push(shares);
  }
  return {
    roots: Int32Array.from(roots),
    feature: Int32Array.from(feature),
    threshold: Float64Array.from(threshold),
    children: Int32Array.from(children),
    mixtures,
  };
}
