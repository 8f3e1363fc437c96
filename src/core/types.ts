/** What a stream of samples is. One object is shared by all blocks of the stream. */
export interface StreamInfo {
  /** Such as `emg` or `acc`; `signal` where the source does not say. */
  readonly name: string;
  /** Samples per second, on each channel. */
  readonly rate: number;
  /** Unique names; `ch1`, `ch2` and so on where the source gives none. */
  readonly channels: readonly string[];
  /** One for each channel, empty where it is not known. */
  readonly units?: readonly string[];
  /** After `filterBank`: how many neighbouring channels are the bands of one. */
  readonly bands?: number;
}

/** Consecutive samples of one stream. Nothing that was emitted is ever written to again. */
export interface SampleBlock {
  readonly stream: StreamInfo;
  /**
   * The index of the first sample, which lies at `start / stream.rate` seconds. A block that starts after the end of
   * the one before leaves a gap; one that starts before that end begins a new recording.
   */
  readonly start: number;
  /** How many samples each channel has. */
  readonly length: number;
  /** Sample after sample: channel `c` of sample `i` is `data[i * stream.channels.length + c]`. */
  readonly data: Float64Array;
  /** Set on a block that stands in for a short gap. */
  readonly bridged?: boolean;
}

/** The place of a window in time, which everything computed from the window keeps. */
export interface Timed {
  /** The window's number, from 0. A number that does not follow the one before marks a gap, and resets state. */
  readonly seq: number;
  /** Seconds of signal at the window's end. */
  readonly t: number;
  /** Whether the window holds samples that stand in for a short gap. */
  readonly bridged: boolean;
}

/** A stretch of one stream with no gap in it, laid out like a block. */
export interface SampleWindow extends Timed {
  readonly stream: StreamInfo;
  /** The index of the first sample. */
  readonly start: number;
  readonly length: number;
  readonly data: Float64Array;
}

/** The numbers that describe one window. */
export interface FeatureVector extends Timed {
  /** One for each value. The same array is shared by all vectors of a stream. */
  readonly names: readonly string[];
  readonly values: Float64Array;
}

/** The movement recognised in one window. */
export interface Decision extends Timed {
  /** After rejection and smoothing; null when there is none. */
  readonly label: string | null;
  /** The probability of `label`; with no label, that of the likeliest class. */
  readonly confidence: number;
  /** The classifier's own choice for this window, before rejection and smoothing. */
  readonly raw: string | null;
  readonly classes: readonly string[];
  /** One for each of `classes`. */
  readonly probabilities: Float64Array;
  /** How hard the movement is made, from 0 to 1, where the graph measures it. */
  readonly strength?: number;
  /** Only on a decision that comes from no window, but tells consumers to stop because the signal has. */
  readonly reason?: 'no-signal';
}

/** What can flow between nodes. */
export interface Items {
  samples: SampleBlock;
  windows: SampleWindow;
  features: FeatureVector;
  decisions: Decision;
}

export type Kind = keyof Items;

/** Successive items of one recording that all show one movement: the form that training data takes. */
export interface LabelledRun<Item> {
  readonly label: string;
  readonly items: readonly Item[];
  /** Runs with the same number come from one repetition or its augmented copies. By default each run stands alone. */
  readonly group?: number;
  /** Which augmented copy of the training data it is from, counted from 1. Absent or 0 for the data itself. */
  readonly copy?: number;
}

/** A recording of one movement that is already in memory. */
export interface LabelledRecording {
  readonly label: string;
  readonly blocks: readonly SampleBlock[];
  /** What is known about it, such as `{ subject: '3', rep: '1' }`. */
  readonly fields?: Readonly<Record<string, string>>;
  /** For messages. */
  readonly name?: string;
}
