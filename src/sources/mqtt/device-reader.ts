import { counted } from '../../core/counted.js';
import { errorAt } from '../../core/errors.js';
import type { NoticeOptions } from '../../core/notices.js';
import type { SampleBlock } from '../../core/types.js';
import { NoticeDigest } from '../../mqtt/notice-digest.js';
import { isOutputTopic, readSamplesTopic } from '../../mqtt/topics.js';
import { MessageDecoder, type StreamExpectation } from './message-decoder.js';
import { type Feeding, feed } from './outage.js';
import { DISCARDS } from './sequence.js';

const MOST_STREAMS = 64;

/** One topic of the device. */
interface Inlet extends Feeding {
  readonly decoder: MessageDecoder;
}

/** Decodes the messages of one device, each topic as a stream, and words what happens to them as notices. */
export class DeviceReader {
  private readonly digest: NoticeDigest;
  private readonly inlets = new Map<string, Inlet>();
  /** The topic of each stream that has begun, by the stream's name. */
  private readonly topics = new Map<string, string>();
  /** What the topics of the device share: all but their last level. The first samples decide. */
  private device: string | undefined;

  constructor(private readonly options: StreamExpectation & NoticeOptions) {
    this.digest = new NoticeDigest(options.onNotice);
  }

  /** The samples that a message brings. Throws when a stream's channels or rate are steadily wrong. */
  push(topic: string, payload: Uint8Array, at: number): SampleBlock[] {
    const inlet = this.inlets.get(topic) ?? this.open(topic);
    if (!inlet) return [];
    const hadBegun = inlet.decoder.stream !== undefined;
    let blocks: SampleBlock[];
    try {
      blocks = feed(inlet.decoder, inlet, payload, at);
    } catch (error) {
      throw errorAt(topic, error);
    }
    return hadBegun || this.begin(topic, inlet.decoder) ? blocks : [];
  }

  /** Notes that messages may have been missed, which has to leave a gap in samples that have no index. */
  missed(): void {
    for (const inlet of this.inlets.values()) inlet.deaf = true;
  }

  /** Counts a message that there was no room to keep. */
  overflow(topic: string): void {
    this.ignore('overflow', topic, 'messages arrive faster than they can be handled');
  }

  /** Gives the notices that are still due. */
  close(): void {
    this.digest.flush();
  }

  private open(topic: string): Inlet | undefined {
    if (isOutputTopic(topic)) return undefined;
    if (this.device !== undefined && deviceOf(topic) !== this.device) return this.refuse(topic);
    if (this.inlets.size >= MOST_STREAMS) this.forgetIdle(() => true);
    if (this.inlets.size >= MOST_STREAMS) {
      this.ignore('streams', topic, `a device may have ${MOST_STREAMS} streams`);
      return undefined;
    }
    const { rate, fallbackRate, channels, name = readSamplesTopic(topic)?.stream } = this.options;
    const decoder: MessageDecoder = new MessageDecoder(
      { rate, fallbackRate, channels, name },
      {
        onGarbage: (reason) => this.ignore('garbage', topic, reason),
        onDiscard: (why) => this.ignore(why, topic, DISCARDS[why]),
        onRestart: (start) =>
          this.digest.add('restart', 1, (count) => ({
            type: 'warning',
            message: `${topic}: the device began counting anew, from ${start}${count > 1 ? ` (${count} times)` : ''}`,
          })),
        onLost: (lost) =>
          this.digest.add(`lost ${topic}`, lost, (samples) => ({
            type: 'lost',
            stream: decoder.stream?.name ?? topic,
            samples,
            message: `${topic}: ${counted(samples, 'sample')} lost`,
          })),
      },
    );
    const inlet = { decoder, deaf: false };
    this.inlets.set(topic, inlet);
    return inlet;
  }

  /** Whether the decoder has now found a stream that is to be passed on. */
  private begin(topic: string, { stream }: MessageDecoder): boolean {
    if (!stream) return false;
    if (this.topics.has(stream.name)) {
      this.inlets.delete(topic);
      this.refuse(topic);
      return false;
    }
    this.topics.set(stream.name, topic);
    this.device = deviceOf(topic);
    this.forgetIdle((other) => deviceOf(other) !== this.device);
    const message = `${topic}: ${counted(stream.channels.length, 'channel')} at ${stream.rate} Hz`;
    this.options.onNotice?.({ type: 'stream', stream, message });
    return true;
  }

  /** Drops topics that have yet to find a sample. */
  private forgetIdle(matches: (topic: string) => boolean): void {
    for (const [topic, { decoder }] of this.inlets) if (!decoder.stream && matches(topic)) this.inlets.delete(topic);
  }

  private refuse(topic: string): undefined {
    const [first] = this.topics.values();
    this.ignore('other', topic, `already reading ${first}, and two devices are never mixed; name one in the URL`);
  }

  private ignore(kind: string, topic: string, reason: string): void {
    this.digest.add(kind, 1, (count) => ({
      type: 'warning',
      message: `${topic}: ignored ${counted(count, 'message')}: ${reason}`,
    }));
  }
}

function deviceOf(topic: string): string {
  return topic.slice(0, topic.lastIndexOf('/') + 1);
}
