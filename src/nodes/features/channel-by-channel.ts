import { errorAt, MyoflowError } from '../../core/errors.js';
import { Slab } from '../../core/slab.js';
import type { ChannelWindow } from '../../math/features/channel-window.js';
import type { Extractor, FeatureContext } from './definition.js';

/** `samples` is a copy of one channel of the window, free to change or keep. */
export type Compute<Options> = (
  samples: Float64Array,
  context: FeatureContext,
  options: Options,
) => number | ArrayLike<number>;

const copies = new Slab();

/** Runs a user's feature on each channel. Its first result fixes how many values it has. */
export class ChannelByChannel implements Extractor {
  size?: number;
  private table?: Float64Array;

  constructor(
    private readonly type: string,
    private readonly compute: (samples: Float64Array) => unknown,
  ) {}

  extract(window: ChannelWindow): Float64Array {
    try {
      return this.fill(window);
    } catch (error) {
      throw errorAt(`feature "${this.type}"`, error);
    }
  }

  private fill(window: ChannelWindow): Float64Array {
    const { width, length } = window;
    let table = this.table;
    let c = 0;
    do {
      const result = this.compute(window.copyChannel(c, copies.take(length)));
      const size = sizeOf(result);
      if (!table) {
        this.size = size;
        table = this.table = new Float64Array((size ?? 1) * width);
      }
      if (size !== this.size) {
        throw new MyoflowError(`returned ${inWords(size)} after ${inWords(this.size)}; the count must never change`);
      }
      if (size === undefined) table[c] = result as number;
      else for (let k = 0; k < size; k++) table[k * width + c] = (result as ArrayLike<number>)[k];
    } while (++c < width);
    return table;
  }
}

/** The length of a list of numbers; undefined for one number. */
function sizeOf(result: unknown): number | undefined {
  if (typeof result === 'number') return undefined;
  const isList = Array.isArray(result) || (ArrayBuffer.isView(result) && !(result instanceof DataView));
  if (!isList) throw new MyoflowError(`returned ${typeof result}; expected a number or a list of numbers`);
  for (const value of result as Iterable<unknown>) {
    if (typeof value !== 'number') throw new MyoflowError(`returned a list with ${typeof value}; expected numbers`);
  }
  return (result as ArrayLike<number>).length;
}

function inWords(size: number | undefined): string {
  return size === undefined ? 'one number' : `a list of ${size}`;
}
