import type { z } from 'zod';
import { parseOptions } from '../../core/options.js';
import type { Examples, FitContext, Scorer } from '../../math/examples.js';
import { functionPart, type NO_OPTIONS, partsChecker, strictOptions } from '../parts.js';

/** What makes up a kind of classifier. */
export interface ClassifierParts<Options extends z.ZodObject = z.ZodObject, Learned = unknown> {
  /** Its name in a graph. */
  readonly type: string;
  /** One sentence, for the node reference. */
  readonly summary?: string;
  readonly options?: Options;
  /** Checks what `fit` learned when a model is loaded. */
  readonly learned?: z.ZodType<Learned>;
  /** The result goes into the model file, so it has to be plain JSON data. */
  fit(examples: Examples, options: z.output<Options>, context: FitContext): Learned | Promise<Learned>;
  /** Adapts what was learned to a few new examples. Their classes are numbered as before, and some may have no row. */
  recalibrate?(
    learned: Learned,
    examples: Examples,
    options: z.output<Options>,
    context: FitContext,
  ): Learned | Promise<Learned>;
  /**
   * A scorer without `reset` has no state: one is made, and serves all subscriptions. One with `reset` is made for
   * each subscription, always from the same `learned` object, so it can keep unpacked weights in a WeakMap.
   */
  scorer(learned: Learned, options: z.output<Options>): Scorer;
  /** How many features and classes the learned data is for, so that a model file that disagrees is refused. */
  size?(learned: Learned): { readonly features: number; readonly classes: number };
  /** How many earlier windows bear on each decision. */
  pastWindows?(options: z.output<Options>): number;
}

/** A kind of classifier with its options chosen, ready for `fitClassifier`. */
export interface ClassifierMethod {
  readonly definition: ClassifierParts;
  readonly options: Record<string, unknown>;
}

/** A kind of classifier. Call it with options to get a method to fit: `lda({ shrinkage: 'auto' })`. */
export interface ClassifierDefinition<Options extends z.ZodObject = z.ZodObject, Learned = unknown>
  extends ClassifierParts<Options, Learned> {
  (options?: z.input<Options>): ClassifierMethod;
  readonly defines: 'classifier';
  readonly summary: string;
  readonly options: Options;
}

const checkParts = partsChecker('defineClassifier', { fit: functionPart, scorer: functionPart });

/**
 * Defines a kind of classifier, for use in code and in graphs.
 *
 * ```ts
 * const guess = defineClassifier({
 *   type: 'guess',
 *   fit: ({ classes }) => 1 / classes,
 *   scorer: (share) => ({ score: (_features, probabilities) => probabilities.fill(share) }),
 * });
 * ```
 */
export function defineClassifier<Options extends z.ZodObject = typeof NO_OPTIONS, Learned = unknown>(
  parts: ClassifierParts<Options, Learned>,
): ClassifierDefinition<Options, Learned> {
  checkParts(parts);
  const definition = { ...parts, summary: parts.summary ?? '', options: strictOptions(parts.options) };
  const choose = (options?: z.input<Options>): ClassifierMethod => ({
    definition,
    options: parseOptions(definition.options, options ?? {}, parts.type),
  });
  return Object.assign(choose, definition, { defines: 'classifier' as const });
}
