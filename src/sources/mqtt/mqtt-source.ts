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
import { SHORTEST_OUTAGE_SECONDS } from './outage.js';

export interface MqttSourceOptions extends MqttOptions, StreamExpectation {}

/**
 * The samples that one device publishes, as text lines, JSON or binary blocks. It fails if the broker cannot be
 * reached at the start; after that it reconnects for as long as it is subscribed to.
 *
 * @example
 * mqttSource({ url: 'mqtt://localhost/myoflow/arm/samples/emg', rate: 1000 }).pipe(predict(model));
 */
export function mqttSource(options: MqttSourceOptions): Observable<SampleBlock> {
  return new Observable((subscriber) => {
    const address = parseAddress(options.url);
    const filter = checkFilter(address.topic || ALL_SAMPLES);
    // A mistake in the options shows now, and not with the first message.
    streamInfo({ rate: options.rate ?? options.fallbackRate ?? 1, channels: options.channels ?? 1 });
    const reader = new DeviceReader(options);
    const backlog = new Backlog();
    /** Since when messages may have been missed. */
    let deafSince: number | undefined;
    let askedAt = Number.NEGATIVE_INFINITY;

    const askToWait = (topic: string): void => {
      if (!backlog.isBehind || performance.now() - askedAt < ASK_EVERY_MS) return;
      askedAt = performance.now();
      connection.link?.publish(busyTopic(topic), '');
    };
    const handle = (topic: string, payload: Uint8Array, at: number, deafSeconds?: number): void => {
      askToWait(topic);
      try {
        if (deafSeconds !== undefined) reader.skip(Math.max(SHORTEST_OUTAGE_SECONDS, deafSeconds));
        for (const block of reader.push(topic, payload, at)) subscriber.next(block);
      } catch (error) {
        subscriber.error(error);
      }
    };
    const onMessage = (topic: string, payload: Uint8Array): void => {
      // Such as a request to wait, or the clearing of a retained message.
      if (payload.length === 0) return;
      const at = performance.now();
      const deafSeconds = deafSince === undefined ? undefined : (at - deafSince) / 1000;
      if (backlog.add(payload.length, () => handle(topic, payload, at, deafSeconds))) deafSince = undefined;
      else {
        deafSince ??= performance.now();
        reader.overflow(topic);
      }
      askToWait(topic);
    };
    const connection = new Connection(address, {
      ...options,
      name: `${address.broker}/${filter}`,
      subscription: { filter, onMessage },
      onDown: () => {
        deafSince ??= performance.now();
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
