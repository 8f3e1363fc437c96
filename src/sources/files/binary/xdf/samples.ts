import type { ByteSource } from '../byte-source.js';
import { blockLength } from '../time-order.js';
import { type ChunkContent, CLOCK_OFFSET, readChunks, SAMPLES } from './chunks.js';
import type { StreamHeader } from './stream-header.js';

/** Successive samples of one stream. */
export interface Samples {
  /** On the stream's own clock. */
  readonly times: Float64Array;
  /** Of the channels asked for, sample after sample; empty for a stream of strings. */
  readonly values: Float64Array;
  /** Of the first channel; empty for a stream of numbers. */
  readonly texts: readonly string[];
}

const TIMESTAMP_BYTES = 8;

/** Decodes the sample chunks of one stream, which have to come in order. */
export class SampleDecoder {
  private time = 0;

  constructor(
    private readonly header: StreamHeader,
    private readonly channels: readonly number[] = [],
  ) {}

  *decode(content: ChunkContent): Generator<Samples> {
    const { channels } = this;
    const { type, nominalRate, labels } = this.header;
    for (let left = content.count(); left > 0; ) {
      const length = Math.min(left, blockLength(labels.length));
      const times = new Float64Array(length);
      const values = new Float64Array(type ? length * channels.length : 0);
      const texts: string[] = [];
      for (let i = 0; i < length; i++) {
        const stampBytes = content.byte();
        if (stampBytes !== 0 && stampBytes !== TIMESTAMP_BYTES) throw content.damaged();
        // A timestamp is omitted where it follows from the one before.
        this.time = stampBytes ? content.double() : this.time + (nominalRate > 0 ? 1 / nominalRate : 0);
        times[i] = this.time;
        if (type) {
          const at = content.pass(labels.length * type.bytes);
          for (let c = 0; c < channels.length; c++) {
            values[i * channels.length + c] = type.read(content.view, at + channels[c] * type.bytes);
          }
        } else texts.push(labels.map(() => content.text(content.count()))[0]);
      }
      left -= length;
      yield { times, values, texts };
    }
    if (content.remaining > 0) throw content.damaged();
  }
}

/** One pass over the file for one stream. `earlier` is how many of its clock offsets came before the samples. */
export async function* readSamples(
  file: ByteSource,
  { id, header }: { readonly id: number; readonly header: StreamHeader },
  channels?: readonly number[],
): AsyncGenerator<Samples & { readonly earlier: number }> {
  const decoder = new SampleDecoder(header, channels);
  let earlier = 0;
  for await (const { tag, streamId, content } of readChunks(file)) {
    if (streamId !== id) continue;
    if (tag === CLOCK_OFFSET) earlier++;
    if (tag === SAMPLES) for (const samples of decoder.decode(content)) yield { ...samples, earlier };
  }
}
