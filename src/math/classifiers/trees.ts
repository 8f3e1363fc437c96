import { MyoflowError } from '../../core/errors.js';
import type { Examples } from '../examples.js';
import { binary } from '../kernels/generated/tree.js';
import { Kernel } from '../kernels/kernel.js';
import { Random } from '../random.js';
import { rankColumns } from './ranks.js';

/** In `feature`, marks a leaf. */
export const LEAF = -1;
/** The kernel keeps a class in 16 bits. */
const MOST_CLASSES = 2 ** 16;

/** A decision tree, with an entry for each node in the first three lists. A node's left child is the next node. */
export interface Tree {
  feature: number[];
  /** A value up to this goes left. */
  threshold: number[];
  /** The right child. For a leaf, its class; or the number of classes plus a position in `mixtures`. */
  next: number[];
  /** The class shares of the leaves that hold several classes. */
  mixtures: number[][];
}

export interface TreeSettings {
  readonly seed: number;
  readonly maxDepth?: number;
}

interface Functions {
  layOut(tags: number, entries: number, rows: number, totals: number, classes: number): void;
  enter(rows: number, count: number): number;
  tryFeature(ranks: number, rows: number, count: number): number;
  rankBelow(): number;
  rankAbove(): number;
  partition(ranks: number, rows: number, count: number): number;
}

/**
 * Grows the trees numbered `from` up to `to` of a random forest: each on its own bootstrap sample, by Gini impurity,
 * trying the square root of the number of features at each split. A tree depends on its number and on no other tree.
 */
export function* growTrees(examples: Examples, settings: TreeSettings, from: number, to: number): Generator<Tree> {
  const grower = new Grower(examples, settings.maxDepth ?? Infinity);
  for (let tree = from; tree < to; tree++) yield grower.grow(new Random(settings.seed, tree));
}

/** Rows of the sample that wait for their node. `parent` is the node whose right child that is. */
interface Pending {
  readonly start: number;
  readonly count: number;
  readonly depth: number;
  readonly parent?: number;
}

class Grower {
  private readonly run: Functions;
  private readonly levels: Float64Array[] = [];
  /** Views of the kernel's memory. */
  private readonly tags: Int32Array;
  private readonly sample: Int32Array;
  private readonly totals: Int32Array;
  /** The address of each feature's ranks. */
  private readonly ranksAt: number[] = [];

  constructor(
    private readonly examples: Examples,
    private readonly maxDepth: number,
  ) {
    const { rows, columns, classes } = examples;
    if (classes > MOST_CLASSES)
      throw new MyoflowError(`${classes} classes are too many; a forest takes ${MOST_CLASSES}`);
    const kernel = new Kernel<Functions>(binary);
    kernel.reserve(4 * (rows * (6 + columns) + 2 * classes));
    let free = kernel.base / 4;
    const take = (length: number): Int32Array => {
      free += length;
      return kernel.i32.subarray(free - length, free);
    };
    const entries = take(4 * rows);
    this.tags = take(rows);
    this.sample = take(rows);
    this.totals = take(2 * classes).subarray(0, classes);
    for (const { levels, ranks } of rankColumns(examples)) {
      const stored = take(rows);
      stored.set(ranks);
      this.levels.push(levels);
      this.ranksAt.push(stored.byteOffset);
    }
    this.run = kernel.run;
    this.run.layOut(this.tags.byteOffset, entries.byteOffset, rows, this.totals.byteOffset, classes);
  }

  grow(random: Random): Tree {
    const tree: Tree = { feature: [], threshold: [], next: [], mixtures: [] };
    const order = Int32Array.from(this.levels.keys());
    // A stack in place of recursion, since awkward data can make a tree as deep as it has rows.
    const pending: Pending[] = [{ start: this.sample.byteOffset, count: this.drawSample(random), depth: 0 }];
    for (let part = pending.pop(); part; part = pending.pop()) {
      const { start, count, depth, parent } = part;
      const node = tree.feature.length;
      if (parent !== undefined) tree.next[parent] = node;
      const only = this.run.enter(start, count);
      const feature = only < 0 && depth < this.maxDepth ? this.bestFeature(part, order, random) : LEAF;
      tree.feature.push(feature);
      if (feature === LEAF) {
        tree.threshold.push(0);
        tree.next.push(only >= 0 ? only : this.addMixture(tree));
        continue;
      }
      tree.threshold.push(this.threshold(feature));
      tree.next.push(0);
      const left = this.run.partition(this.ranksAt[feature], start, count);
      pending.push(
        { start: start + 4 * left, count: count - left, depth: depth + 1, parent: node },
        { start, count: left, depth: depth + 1 },
      );
    }
    return tree;
  }

  /** Draws as many rows as there are, with replacement. Returns how many distinct ones that gave. */
  private drawSample(random: Random): number {
    const { tags, sample } = this;
    const { rows, y } = this.examples;
    tags.set(y);
    for (let draw = 0; draw < rows; draw++) tags[random.below(rows)] += MOST_CLASSES;
    let count = 0;
    for (let row = 0; row < rows; row++) {
      sample[count] = row;
      count += Number(tags[row] >= MOST_CLASSES);
    }
    return count;
  }

  /** Features that are constant in the node do not count as tried. `LEAF` if all are. */
  private bestFeature({ start, count }: Pending, order: Int32Array, random: Random): number {
    let best = LEAF;
    for (let i = 0, tries = Math.floor(Math.sqrt(order.length)); i < order.length && tries > 0; i++) {
      const drawn = i + random.below(order.length - i);
      const feature = order[drawn];
      order[drawn] = order[i];
      order[i] = feature;
      const outcome = this.run.tryFeature(this.ranksAt[feature], start, count);
      if (outcome >= 0) tries--;
      if (outcome > 0) best = feature;
    }
    return best;
  }

  private threshold(feature: number): number {
    const below = this.levels[feature][this.run.rankBelow()];
    const above = this.levels[feature][this.run.rankAbove()];
    const middle = below / 2 + above / 2;
    return (middle >= below && middle < above ? middle : below) + 0;
  }

  private addMixture(tree: Tree): number {
    const weight = this.totals.reduce((sum, own) => sum + own);
    tree.mixtures.push(Array.from(this.totals, (own) => own / weight));
    return this.examples.classes + tree.mixtures.length - 1;
  }
}
