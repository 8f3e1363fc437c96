import type { Examples, FitContext, Scorer } from '../examples.js';
import { ForestTable } from './forest-table.js';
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
export function forestScorer({ features, classes, trees }: ForestModel): Scorer {
  const table = new ForestTable(trees, features, classes);
  return {
    score(vector, probabilities) {
      const leaves = table.leavesOf(vector);
      probabilities.fill(0);
      for (let t = 0; t < leaves.length; t++) {
        const leaf = ~leaves[t];
        if (leaf < classes) probabilities[leaf]++;
        else for (let k = 0; k < classes; k++) probabilities[k] += table.mixtures[leaf - classes][k];
      }
      for (let k = 0; k < classes; k++) probabilities[k] /= leaves.length;
    },
  };
}
