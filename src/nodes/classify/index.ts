import type { ClassifierDefinition } from './definition.js';
import { kernelLda, kernelRidge } from './kernel-machines.js';
import { knn } from './knn.js';
import { lda } from './lda.js';
import { lstm } from './lstm.js';
import { mlp } from './mlp.js';
import { naiveBayes } from './naive-bayes.js';
import { qda } from './qda.js';
import { randomForest } from './random-forest.js';
import { svm } from './svm.js';

export { kernelLda, kernelRidge, knn, lda, lstm, mlp, naiveBayes, qda, randomForest, svm };

/** Every built-in kind of classifier. */
export const CLASSIFIERS: readonly ClassifierDefinition[] = [
  lda,
  qda,
  naiveBayes,
  knn,
  svm,
  kernelRidge,
  kernelLda,
  randomForest,
  mlp,
  lstm,
];
