import { connectAsync } from 'mqtt';
import { onTestFinished, vi } from 'vitest';
import { startBroker } from '../../src/mqtt/broker.js';
import { mqttSource } from '../../src/sources/mqtt/mqtt-source.js';

/** Waits until the condition holds. The limit only has to catch a hang. */
export function until(condition: () => unknown) {
  return vi.waitUntil(condition, { timeout: 60_000, interval: 10 });
}

/** The URL of an embedded broker that is closed when the test ends. */
export async function embeddedBroker() {
  const broker = await startBroker();
  onTestFinished(() => broker.close());
  return broker.url;
}

/** A plain MQTT client, standing for a device or a consumer, with the messages that it has received. */
export async function peer(url: string, filter?: string, options = {}) {
  const client = await connectAsync(url, { reconnectPeriod: 0, ...options });
  onTestFinished(() => void client.end(true));
  const messages: { topic: string; text: string; retain: boolean }[] = [];
  client.on('message', (topic, payload, { retain }) => messages.push({ topic, text: String(payload), retain }));
  if (filter) await client.subscribeAsync(filter);
  return {
    client,
    messages,
    json: (topic: string) => messages.filter((each) => each.topic === topic).map(({ text }) => JSON.parse(text)),
    send: (topic: string, payload, retain = false) => client.publishAsync(topic, payload, { qos: 1, retain }),
  };
}

/** Collects notices, by type. */
export function noticeLog() {
  const all = [];
  const of = (type: string) => all.filter((notice) => notice.type === type);
  return {
    all,
    of,
    onNotice: (notice) => void all.push(notice),
    total: (type: string, field: string) => of(type).reduce((sum, notice) => sum + notice[field], 0),
  };
}

/** Subscribes to an MQTT source, and waits until it has connected or failed. */
export async function listen(url: string, options = {}) {
  const notices = noticeLog();
  const seen = { blocks: [], samples: 0, error: undefined, notices, stop: () => subscription.unsubscribe() };
  const subscription = mqttSource({ url, onNotice: notices.onNotice, ...options }).subscribe({
    next: (block) => {
      seen.blocks.push(block);
      seen.samples += block.length;
    },
    error: (error) => {
      seen.error = error;
    },
  });
  onTestFinished(seen.stop);
  await until(() => seen.error || notices.of('connected').length > 0);
  return seen;
}

/** Each sample of the blocks, as its index followed by its values. */
export function indexedRows(blocks) {
  return blocks.flatMap(({ stream, start, length, data }) => {
    const width = stream.channels.length;
    return Array.from({ length }, (_, i) => [start + i, ...data.subarray(i * width, (i + 1) * width)]);
  });
}
