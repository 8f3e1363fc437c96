import { firstValueFrom, take } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { mqttSource } from '../../../src/sources/mqtt/mqtt-source.js';
import { freePort, startMosquitto } from '../../support/mosquitto.js';
import { embeddedBroker, indexedRows, listen, peer, until } from '../../support/mqtt.js';

const json = (start, value, more = {}) => JSON.stringify({ rate: 100, start, samples: [[value]], ...more });
const warnings = (reader) => reader.notices.of('warning').map(({ message }) => message);

describe('mqttSource', () => {
  it.for([
    ['myoflow/arm/samples/emg', { name: 'given' }, { stream: 'said' }, 'given'],
    ['myoflow/arm/samples/emg', {}, { stream: 'said' }, 'emg'],
    ['lab/1', {}, { stream: 'said' }, 'said'],
    ['lab/1', {}, {}, 'signal'],
  ])('names the stream on %s (%#)', async ([topic, options, more, name]) => {
    const url = await embeddedBroker();
    const reader = await listen(`${url}/${topic}`, options);
    await (await peer(url)).send(topic, json(0, 1, more));
    await until(() => reader.samples);
    expect(reader.blocks[0].stream.name).toBe(name);
    expect(reader.notices.all.map(({ type }) => type)).toEqual(['connected', 'stream']);
  });

  it('gives all streams of the first device, and says that it ignores another', async () => {
    const url = await embeddedBroker();
    const reader = await listen(url);
    const { send } = await peer(url);
    await send('myoflow/c/samples/emg', 'booting');
    await send('myoflow/a/samples/emg', json(0, 1));
    await send('myoflow/b/samples/emg', json(1, 2));
    await send('myoflow/c/samples/eeg', json(0, 3));
    await send('myoflow/a/samples/acc', json(0, 4));
    await until(() => reader.samples >= 2);
    expect(reader.blocks.flatMap(({ stream, data }) => [stream.name, ...data])).toEqual(['emg', 1, 'acc', 4]);
    expect(warnings(reader)[1]).toMatch(/^myoflow\/b\/samples\/emg: ignored 1 message.*never mixed/);
  });

  it('does not merge two topics into one stream', async () => {
    const url = await embeddedBroker();
    const reader = await listen(`${url}/lab/#`);
    const { send } = await peer(url);
    for (const [i, topic] of ['lab/a', 'lab/b', 'lab/a'].entries()) await send(topic, json(i, i));
    await until(() => reader.samples >= 2);
    expect(indexedRows(reader.blocks).flat()).toEqual([0, 0, 2, 2]);
    expect(warnings(reader)[0]).toContain('already reading lab/a');
  });

  it('ends in one error when the channels are steadily wrong', async () => {
    const url = await embeddedBroker();
    const reader = await listen(`${url}/emg`, { channels: 8 });
    const { send } = await peer(url);
    for (let i = 0; i < 12; i++) await send('emg', json(i, 1));
    await until(() => reader.error);
    expect(reader.error.message).toMatch(/^emg: .*1 channel, expected 8$/);
  });

  it('refuses a bad rate before it connects', async () => {
    const url = `mqtt://127.0.0.1:${await freePort()}`;
    await expect(firstValueFrom(mqttSource({ url, rate: -1 }))).rejects.toThrow('the rate is -1 Hz');
  });
});

describe('mqttSource on mosquitto', () => {
  it('lets the event loop turn while it works through a backlog', async (context) => {
    const { url } = await startMosquitto(context);
    const { client } = await peer(url);
    const onNotice = ({ type }) => {
      if (type === 'connected') for (let i = 0; i < 50; i++) client.publish('emg', '1\n'.repeat(5000));
    };
    const turned = [];
    let pending = false;
    const source = mqttSource({ url: `${url}/emg`, rate: 100, channels: 1, onNotice });
    await source.pipe(take(50)).forEach(() => {
      turned.push(!pending);
      pending = true;
      setImmediate(() => {
        pending = false;
      });
    });
    expect(turned).toEqual(Array(50).fill(true));
  });

  it('ignores retained samples, and counts garbage in a few notices', async (context) => {
    const { url } = await startMosquitto(context);
    const { client, send } = await peer(url);
    await send('emg', json(50, 9), true);
    const reader = await listen(`${url}/emg`);
    await send('emg', json(0, 1));
    await send('emg', Buffer.alloc(5 << 20, '1'));
    for (let i = 0; i < 499; i++) client.publish('emg', Buffer.of(0xf5, 0x4d, i));
    await send('emg', json(1, 2));
    await until(() => reader.samples >= 2);
    reader.stop();
    expect(indexedRows(reader.blocks).flat()).toEqual([0, 1, 1, 2]);
    const counts = warnings(reader).map((message) => Number(/ignored (\d+)/.exec(message)[1]));
    expect(counts.reduce((a, b) => a + b)).toBe(500);
    expect(counts.length).toBeLessThan(10);
  });

  it.for([
    ['killed', 'kill', 'start'],
    ['frozen', 'freeze', 'thaw'],
  ])('resumes after the broker was %s, with a gap', async ([, stop, resume], context) => {
    const broker = await startMosquitto(context);
    const reader = await listen(`${broker.url}/myoflow/arm/samples/+`, { fallbackRate: 100, channels: 1 });
    const sendBoth = async (index) => {
      const { send } = await peer(broker.url);
      await send('myoflow/arm/samples/text', '1');
      await send('myoflow/arm/samples/json', json(index, 1));
    };
    await sendBoth(0);
    await until(() => reader.samples === 2);
    await broker[stop]();
    await until(() => reader.notices.of('disconnected').length > 0);
    await broker[resume]();
    await until(() => reader.notices.of('connected').length > 1);
    await sendBoth(40);
    await until(() => reader.samples === 4);
    expect(reader.blocks[2].start).toBeGreaterThan(200);
    expect(reader.blocks[3].start).toBe(40);
    expect(reader.notices.of('lost')).toMatchObject([{ stream: 'json', samples: 39 }]);
  });
});
