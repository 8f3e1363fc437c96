import { from, lastValueFrom, takeWhile } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { pullSource } from '../../src/core/backpressure.js';
import { sampleBlock, streamInfo } from '../../src/core/blocks.js';
import { mqttSampleSink } from '../../src/sinks/mqtt-sample-sink.js';
import { mqttSource } from '../../src/sources/mqtt/mqtt-source.js';
import { startMosquitto } from '../support/mosquitto.js';
import { embeddedBroker, indexedRows, listen, noticeLog, peer, until } from '../support/mqtt.js';

const emg = streamInfo({ name: 'emg', rate: 200, channels: ['flexor', 'extensor'] });
const acc = streamInfo({ name: 'acc', rate: 50, channels: 3 });
const wave = (start, length) =>
  sampleBlock(
    emg,
    start,
    Array.from({ length }, (_, i) => [Math.sin(start + i) * 1e-7, i % 2 ? -0 : i]),
  );
const replay = (blocks, options) =>
  lastValueFrom(
    pullSource(async function* () {
      yield* blocks;
    }).pipe(mqttSampleSink(options)),
  );

describe('mqttSampleSink', () => {
  it.for(['binary', 'json', 'text'])('carries every bit, name and gap as %s', async (format) => {
    const url = `${await embeddedBroker()}/myoflow/arm/samples/emg`;
    const reader = await listen(url, { fallbackRate: 200 });
    const blocks = [wave(0, 5000), wave(5003, 10), wave(9000, 10)];
    await replay(blocks, { url, format });
    await until(() => reader.samples >= 5020);
    reader.stop();
    expect(indexedRows(reader.blocks)).toEqual(indexedRows(blocks));
    expect(reader.blocks[0].stream).toEqual(emg);
    expect(reader.notices.total('lost', 'samples')).toBe(3 + 3987);
  });

  it('splits a large block', async () => {
    const url = `${await embeddedBroker()}/take`;
    const reader = await listen(url);
    await replay([wave(0, 9000)], { url });
    await until(() => reader.samples >= 9000);
    expect(reader.blocks.map(({ length }) => length)).toEqual([1, 4096, 4096, 807]);
  });

  it('can play one recording twice to the same reader', async () => {
    const url = `${await embeddedBroker()}/take`;
    const reader = await listen(url);
    await replay([wave(0, 400)], { url });
    await replay([wave(0, 400)], { url });
    await until(() => reader.samples >= 800);
    expect(indexedRows(reader.blocks)).toEqual(indexedRows([wave(0, 400), wave(0, 400)]));
  });

  it.for(['', '/myoflow/default/samples', '/myoflow/default/samples/+'])(
    'gives each stream its topic under "%s"',
    async (path) => {
      const url = await embeddedBroker();
      const watcher = await peer(url, '#');
      await replay([wave(0, 1), sampleBlock(acc, 0, [[1, 2, 3]])], { url: url + path, format: 'json' });
      await until(() => watcher.messages.length === 2);
      expect(watcher.json('myoflow/default/samples/emg')).toHaveLength(1);
      expect(watcher.json('myoflow/default/samples/acc')).toEqual([
        { stream: 'acc', rate: 50, start: 0, samples: [[1, 2, 3]] },
      ]);
    },
  );

  it('refuses two streams on one topic, a wildcard and an unknown format', async () => {
    const url = await embeddedBroker();
    const both = [wave(0, 1), sampleBlock(acc, 0, [[1, 2, 3]])];
    await expect(replay(both, { url: `${url}/myoflow/a/samples/emg` })).rejects.toThrow('to myoflow/a/samples/+');
    await expect(replay(both, { url: `${url}/myoflow/+/samples/emg` })).rejects.toThrow('cannot publish');
    await expect(replay(both, { url, format: 'jsno' })).rejects.toThrow('Did you mean "json"?');
  });

  it('says so when text cannot carry the index', async () => {
    const { onNotice, of } = noticeLog();
    const url = await embeddedBroker();
    await lastValueFrom(from([wave(7, 2)]).pipe(mqttSampleSink({ url, format: 'text', onNotice })));
    expect(of('warning')[0].message).toContain('text cannot carry the jump to sample 7');
  });

  it('loses nothing at full speed through a default mosquitto, in far more messages than it queues', async (context) => {
    const url = `${(await startMosquitto(context)).url}/take`;
    const reader = await listen(url);
    const blocks = Array.from({ length: 5000 }, (_, i) => wave(10 * i, 10));
    await replay(blocks, { url });
    await until(() => reader.samples >= 50_000);
    expect(indexedRows(reader.blocks)).toEqual(indexedRows(blocks));
  });

  it('waits for a reader that falls behind', async (context) => {
    const { url } = await startMosquitto(context, ['set_tcp_nodelay true']);
    const watcher = await peer(url, 'take/busy');
    const { onNotice, of } = noticeLog();
    const seen = { read: 0, handled: 0, lead: 0 };
    const data = new Float64Array(2048).fill(0.1);
    const reading = mqttSource({ url: `${url}/take`, onNotice })
      .pipe(takeWhile(({ start, length }) => start + length < 1200 * 1024, true))
      .forEach(({ length }) => {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
        seen.handled += length / 1024;
        seen.lead = Math.max(seen.lead, seen.read - seen.handled);
      });
    await until(() => of('connected').length > 0);
    function* blocks() {
      for (; seen.read < 1200; seen.read++) yield { stream: emg, start: seen.read * 1024, length: 1024, data };
    }
    await Promise.all([replay(blocks(), { url: `${url}/take` }), reading]);
    expect(seen.handled).toBe(1200);
    expect(watcher.messages.length).toBeGreaterThan(0);
    expect(seen.lead).toBeLessThan(600);
  });
});
