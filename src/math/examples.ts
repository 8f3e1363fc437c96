/** Labelled feature vectors, as every learning method takes them. All values are finite. */
export interface Examples {
  readonly rows: number;
  readonly columns: number;
  /** Row after row. */
  readonly x: Float64Array;
  /** The class of each row, from 0 to `classes` - 1. Every class has at least one row. */
  readonly y: Int32Array;
  readonly classes: number;
  /** Neighbouring rows with the same number are successive windows of one recording. */
  readonly run: Int32Array;
  /** Rows with the same number come from one repetition or its augmented copies: validation must not part them. */
  readonly group: Int32Array;
  /** Which augmented copy of the training data each row is from; 0 for the data itself. */
  readonly copy?: Int32Array;
}

/** Turns one feature vector after another into class probabilities. */
export interface Scorer {
  /** Writes one probability per class into `probabilities`. Only a scorer with `reset` may keep `features`. */
  score(features: Float64Array, probabilities: Float64Array): void;
  /** Forgets past windows. Only a sequence model has it. */
  reset?(): void;
}

/** What a learning method may use besides its examples. */
export interface FitContext {
  readonly seed: number;
  /** Reports the share done so far, from 0 to 1. */
  progress(share: number): void;
  /** Tells the user something that they would not expect, such as fewer components than they asked for. */
  warn(message: string): void;
}
