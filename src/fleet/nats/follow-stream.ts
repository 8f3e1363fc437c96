import { setTimeout as sleep } from 'node:timers/promises';
import { AckPolicy, type ConsumerMessages, DeliverPolicy, type JsMsg } from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import type { Cluster } from './cluster.js';

export interface Follower {
  /** The number of the last message that was handled. */
  readonly position: number;
  /** No further message is handed over until a returned promise settles. */
  onMessage(message: JsMsg): Promise<void> | undefined;
  /** The server says that there is nothing more to read. */
  onCaughtUp(): void;
}

const HEARTBEAT_MS = 500;
const RETRY_MS = 250;
/** The server drops a consumer whose worker has been gone for this long. */
const ABANDONED_MS = 10_000;
/** What may be on its way to a worker, for each partition. It has to be above the largest message. */
const IN_FLIGHT_BYTES = 1 << 21;

/**
 * Reads a stream in order from a follower's position on, until `signal` is aborted. The position is the only state,
 * so at any trouble the consumer is thrown away and another is made, on whichever server is alive.
 */
export async function followStream(
  cluster: Cluster,
  stream: string,
  follower: Follower,
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted) {
    await consume(cluster, stream, follower, signal).catch(() => undefined);
    await sleep(RETRY_MS, undefined, { signal }).catch(() => undefined);
  }
}

async function consume(
  { manager, client }: Cluster,
  stream: string,
  follower: Follower,
  signal: AbortSignal,
): Promise<void> {
  const info = await manager.consumers.add(stream, {
    ack_policy: AckPolicy.None,
    deliver_policy: DeliverPolicy.StartSequence,
    opt_start_seq: follower.position + 1,
    inactive_threshold: nanos(ABANDONED_MS),
    mem_storage: true,
    num_replicas: 1,
  });
  const messages = await client.consumers.getConsumerFromInfo(info).consume({
    max_bytes: IN_FLIGHT_BYTES,
    idle_heartbeat: HEARTBEAT_MS,
    bind: true,
  });
  const stop = (): void => messages.stop();
  signal.addEventListener('abort', stop);
  try {
    if (signal.aborted) return;
    void watch(messages, follower);
    let delivered = 0;
    for await (const message of messages) {
      // A hole in the deliveries is a message that went down with a connection.
      if (signal.aborted || message.info.deliverySequence !== ++delivered) return;
      if (message.seq <= follower.position) continue;
      const room = follower.onMessage(message);
      if (room) await room;
    }
  } finally {
    signal.removeEventListener('abort', stop);
    stop();
    manager.consumers.delete(stream, info.name).catch(() => undefined);
  }
}

async function watch(messages: ConsumerMessages, follower: Follower): Promise<void> {
  for await (const status of messages.status()) {
    if (status.type === 'heartbeats_missed' || status.type === 'consumer_deleted') messages.stop();
    if (status.type === 'heartbeat' && status.lastStreamSequence <= follower.position) follower.onCaughtUp();
  }
}
