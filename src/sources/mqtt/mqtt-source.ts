import { Observable } from 'rxjs';
import { streamInfo } from '../../core/blocks.js';
import type { SampleBlock } from '../../core/types.js';
import { parseAddress } from '../../mqtt/address.js';
import { Connection, type MqttOptions } from '../../mqtt/connection.js';
import { ALL_SAMPLES, checkFilter } from '../../mqtt/topics.js';
import { DeviceReader } from './device-reader.js';
import type { StreamExpectation } from './message-decoder.js';

export interface MqttSourceOptions extends MqttOptions, StreamExpectation {}

/** The least gap that an outage leaves in samples with no index: too long to be bridged. */
const SHORTEST_OUTAGE_SECONDS = 2;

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
    let downSince: number | undefined;

    const onMessage = (topic: string, payload: Uint8Array): void => {
      if (downSince !== undefined) {
        reader.skip(Math.max(SHORTEST_OUTAGE_SECONDS, (performance.now() - downSince) / 1000));
        downSince = undefined;
      }
      try {
        for (const block of reader.push(topic, payload)) subscriber.next(block);
      } catch (error) {
        subscriber.error(error);
      }
    };
    const connection = new Connection(address, {
      ...options,
      name: `${address.broker}/${filter}`,
      subscription: { filter, onMessage },
      onDown: () => {
        downSince ??= performance.now();
      },
    });
    connection.open().catch((error: unknown) => subscriber.error(error));

    return () => {
      reader.close();
      void connection.close();
    };
  });
}
