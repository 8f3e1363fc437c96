import { Observable } from 'rxjs';
import { streamInfo } from '../../core/blocks.js';
import type { SampleBlock } from '../../core/types.js';
import { parseAddress } from '../../mqtt/address.js';
import { Connection } from '../../mqtt/connection.js';
import type { MqttOptions } from '../../mqtt/options.js';
import { ALL_SAMPLES, busyTopic, checkFilter } from '../../mqtt/topics.js';
import { ASK_EVERY_MS, Backlog } from './backlog.js';
import { DeviceReader } from './device-reader.js';
import type { StreamExpectation } from './message-decoder.js';

export interface MqttSourceOptions extends MqttOptions, StreamExpectation {}

/**
 * The samples that one device publishes, as text lines, JSON or binary blocks. It fails if the broker cannot be
 * reached at the start; after that it reconnects for as long as it is subscribed to.
 *
 * ```ts
 * mqttSource({ url: 'mqtt://localhost/myoflow/arm/samples/emg', rate: 1000 }).pipe(predict(model));
 * ```
 */
export function mqttSource(options: MqttSourceOptions): Observable<SampleBlock> {
  return new Observable((subscriber) => {
    const address = parseAddress(options.url);
    const filter = checkFilter(address.topic || ALL_SAMPLES);
    // A mistake in the options shows now, and not with the first message.
    streamInfo({ rate: options.rate ?? options.fallbackRate ?? 1, channels: options.channels ?? 1 });
    const reader = new DeviceReader(options);
    const backlog = new Backlog();
    /** Whether messages may have been missed since the last one that was queued. */
    let deaf = false;
    let askedAt = Number.NEGATIVE_INFINITY;

    const askToWait = (topic: string): void => {
      if (!backlog.isBehind || performance.now() - askedAt < ASK_EVERY_MS) return;
      askedAt = performance.now();
      connection.link?.publish(busyTopic(topic), '');
    };
    const handle = (topic: string, payload: Uint8Array, at: number, followsLoss: boolean): void => {
      askToWait(topic);
      try {
        if (followsLoss) reader.missed();
        for (const block of reader.push(topic, payload, at)) subscriber.next(block);
      } catch (error) {
        subscriber.error(error);
      }
    };
    const onMessage = (topic: string, payload: Uint8Array): void => {
      // Such as a request to wait, or the clearing of a retained message.
      if (payload.length === 0) return;
      const at = performance.now();
      const followsLoss = deaf;
      deaf = !backlog.add(payload.length, () => handle(topic, payload, at, followsLoss));
      if (deaf) reader.overflow(topic);
      askToWait(topic);
    };
    const connection = new Connection(address, {
      ...options,
      name: `${address.broker}/${filter}`,
      subscription: { filter, onMessage },
      onDown: () => {
        deaf = true;
      },
    });
    connection.open().catch((error: unknown) => subscriber.error(error));

    return () => {
      backlog.clear();
      reader.close();
      void connection.close();
    };
  });
}
