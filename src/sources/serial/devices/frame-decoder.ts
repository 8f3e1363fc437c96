import type { SampleBlock, StreamInfo } from '../../../core/types.js';
import { BlockBuilder } from '../../block-builder.js';
import type { Decoder } from './device.js';
import { FrameFinder, type Framing } from './frame-finder.js';

/** Decodes a protocol in which each frame is one sample of one stream. */
export class FrameDecoder implements Decoder {
  private readonly builder: BlockBuilder;
  private readonly finder: FrameFinder;

  constructor(stream: StreamInfo, framing: Framing, values: (bytes: Buffer, at: number) => number[]) {
    this.builder = new BlockBuilder(stream);
    this.finder = new FrameFinder(framing, (bytes, at, missing) => {
      this.builder.skip(missing);
      this.builder.add(values(bytes, at));
    });
  }

  get lost(): number {
    return this.builder.lost;
  }

  push(bytes: Uint8Array): SampleBlock[] {
    this.finder.push(bytes);
    return this.builder.take();
  }

  end(): SampleBlock[] {
    this.finder.end();
    return this.builder.take();
  }
}
