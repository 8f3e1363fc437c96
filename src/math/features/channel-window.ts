let loads = 0;

/** The channels of a window that some features work on. One object serves window after window. */
export class ChannelWindow {
  readonly width: number;
  /** Sample after sample, of the chosen channels only. */
  data: Float64Array;
  /** Differs for every window loaded anywhere, which tells whether shared work is still good. */
  serial = -1;
  /** How many samples seem to be new since the window before. Only a hint, as that may be another stream's. */
  advance = 0;
  private start = 0;
  private readonly whole: boolean;

  /** `columns` are the positions of the chosen channels among the stream's `streamWidth`. */
  constructor(
    readonly length: number,
    readonly columns: readonly number[],
    private readonly streamWidth: number,
  ) {
    this.width = columns.length;
    this.whole = columns.length === streamWidth && columns.every((column, c) => column === c);
    this.data = new Float64Array(this.whole ? 0 : length * this.width);
  }

  load(samples: Float64Array, start: number): void {
    this.serial = loads++;
    this.advance = start > this.start ? Math.min(start - this.start, this.length) : this.length;
    this.start = start;
    if (this.whole) {
      this.data = samples;
      return;
    }
    const { data, length, width, columns, streamWidth } = this;
    for (let c = 0; c < width; c++) {
      for (let i = 0; i < length; i++) data[i * width + c] = samples[i * streamWidth + columns[c]];
    }
  }

  /** Copies channel `c` to the start of `target`. */
  copyChannel(c: number, target: Float64Array): Float64Array {
    const { data, length, width } = this;
    for (let i = 0; i < length; i++) target[i] = data[i * width + c];
    return target;
  }
}

/**
 * Lets the features of one window share a piece of work: it is done again only for another window or setting. All
 * streams share the space for its result, so read that at once.
 */
export function shared<Result>(
  work: (window: ChannelWindow, setting: number) => Result,
): (window: ChannelWindow, setting?: number) => Result {
  let serial = -1;
  let lastSetting = 0;
  let result: Result;
  return (window, setting = 0) => {
    if (window.serial !== serial || setting !== lastSetting) {
      result = work(window, setting);
      serial = window.serial;
      lastSetting = setting;
    }
    return result;
  };
}
