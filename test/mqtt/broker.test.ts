import { describe, expect, it } from 'vitest';
import { startBroker } from '../../src/mqtt/broker.js';
import { embeddedBroker, peer, until } from '../support/mqtt.js';

describe('startBroker', () => {
  it('listens on loopback, and closes with clients still connected', async () => {
    const broker = await startBroker();
    expect(broker.url).toMatch(/^mqtt:\/\/127\.0\.0\.1:\d+$/);
    const { client } = await peer(broker.url);
    await broker.close();
    await until(() => !client.connected);
  });

  it('names a port that is taken', async () => {
    const port = Number(new URL(await embeddedBroker()).port);
    await expect(startBroker({ port })).rejects.toThrow(`127.0.0.1:${port}: the port is in use`);
  });

  it('delivers a retained message that a plain one follows at once', async () => {
    const { client, messages } = await peer(await embeddedBroker(), '#');
    client.publish('status', 'kept', { retain: true });
    client.publish('decision', 'plain');
    await until(() => messages.length === 2);
    expect(messages.map(({ text }) => text).sort()).toEqual(['kept', 'plain']);
  });
});
