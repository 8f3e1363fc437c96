import type { ClassifierDefinition } from './definition.js';
import { lda } from './lda.js';

export { lda };

/** Every built-in kind of classifier. */
export const CLASSIFIERS: readonly ClassifierDefinition[] = [lda];
