import { MyoflowError } from '../core/errors.js';
import type { Notice } from '../core/notices.js';
import { parseAddress } from '../mqtt/address.js';
import { Connection } from '../mqtt/connection.js';
import type { Credentials } from '../mqtt/credentials.js';
import type { Link } from '../mqtt/link.js';
import { ALL_SAMPLES, readSamplesTopic } from '../mqtt/topics.js';
import { MqttPublisher } from '../sinks/mqtt-publisher.js';
import type { Context, Gateway, Service } from './context.js';
import { Deadline } from './deadline.js';
import { Fleet } from './fleet.js';
import { QueueLag } from './queue-lag.js';

/** A connection has one last will, so it is the server's and not a device's. */
const SERVER_STATUS = 'myoflow/status';
const OFFLINE = JSON.stringify({ state: 'offline' });
const SWEEP_MS = 250;
/** A server whose messages wait for longer is not healthy. */
const BEHIND_MS = 1000;

/** Serves every device of an MQTT broker. Fails if the broker cannot be reached at the start. */
export async function serveBroker(url: string, credentials: Credentials, context: Context): Promise<Service> {
  const { id, limits, log, metrics } = context;
  const address = parseAddress(url);
  if (address.topic && address.topic !== ALL_SAMPLES) {
    throw new MyoflowError(`serve reads ${ALL_SAMPLES} and takes no topic; give only the broker: ${address.broker}`);
  }
  // No limit by default, as a replay at full speed is all late.
  const deadline = new Deadline(limits.maxDelayMs ?? Number.POSITIVE_INFINITY, context);
  const lag = new QueueLag();
  let isBehind = false;
  let outlet: Link | undefined;
  const onNotice = (notice: Notice): void => {
    const { type, message } = notice;
    if (type === 'dropped') metrics.counters.dropped_decisions += notice.count;
    log.write({ event: type, message, ...(type === 'dropped' && { count: notice.count }) });
  };

  // Two connections, since the answer to a ping would otherwise wait behind all incoming samples.
  const publisher: MqttPublisher = new MqttPublisher(address, {
    ...credentials,
    name: `${address.broker} (decisions)`,
    noun: 'decision',
    will: { topic: SERVER_STATUS, payload: OFFLINE },
    onUp: (link) => {
      outlet = link;
      fleet.announce();
      publisher.retain(SERVER_STATUS, JSON.stringify({ state: 'online', server: id }));
    },
    onNotice: (notice) => {
      if (notice.type === 'disconnected') outlet = undefined;
      onNotice(notice);
    },
    // Only a file can fail a publisher.
    fail: () => undefined,
  });
  const gateway: Gateway = {
    decide(topic, decision, arrival) {
      if (arrival && !deadline.admits(performance.now() - arrival.at + lag.ms)) return false;
      publisher.publish(topic, decision);
      return true;
    },
    announce: (topic, status) => publisher.retain(topic, status),
    flushed: () => outlet?.flushed(),
    signal: (topic) => subscriber.link?.publish(topic, ''),
  };
  const fleet = new Fleet(gateway, context);
  const onMessage = (topic: string, payload: Uint8Array): void => {
    lag.sawMessage();
    const levels = readSamplesTopic(topic);
    if (levels) fleet.receive(levels.device, levels.stream, payload, { at: performance.now() });
  };
  const subscriber: Connection = new Connection(address, {
    ...credentials,
    name: `${address.broker} (samples)`,
    subscription: { filter: ALL_SAMPLES, onMessage },
    onDown: () => fleet.missed(),
    onNotice,
  });

  const sweeper = setInterval(() => {
    fleet.sweep(performance.now());
    lag.check(subscriber.link);
    if (lag.ms > BEHIND_MS && !isBehind) {
      log.write({ event: 'behind', message: 'samples wait for over a second: the server cannot keep up' });
    }
    isBehind = lag.ms > BEHIND_MS;
  }, SWEEP_MS);
  const close = async (): Promise<void> => {
    clearInterval(sweeper);
    await subscriber.close();
    fleet.close('the server is stopping');
    deadline.close();
    publisher.retain(SERVER_STATUS, OFFLINE);
    await publisher.close();
  };
  try {
    await publisher.open();
    await subscriber.open();
  } catch (error) {
    await close();
    throw error;
  }
  return {
    url: address.broker,
    isHealthy: () => outlet !== undefined && subscriber.link !== undefined && !isBehind,
    close,
  };
}
