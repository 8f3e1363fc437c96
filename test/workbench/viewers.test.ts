import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import { Viewers } from '../../src/workbench/viewers.js';

test('a page that does not read gets no queue, and later gets just what has changed', async () => {
  const viewers = new Viewers();
  const page = new PassThrough({ highWaterMark: 1, encoding: 'utf8' });
  viewers.add(page);
  const send = (acting) => viewers.send({ state: { acting, prompt: null }, traces: [] });
  for (let count = 0; count < 1000; count++) send(String(count));
  let text = '';
  page.on('data', (chunk) => {
    text += chunk;
  });
  await once(page, 'drain');
  send('999');
  await new Promise(setImmediate);
  expect(text).toBe(
    'data: {"state":{"acting":"0","prompt":null},"traces":[]}\n\ndata: {"state":{"acting":"999"},"traces":[]}\n\n',
  );
});

test('only so many pages are served, and one that closes frees its place', async () => {
  const viewers = new Viewers();
  const pages = Array.from({ length: 16 }, () => new PassThrough());
  for (const page of pages) viewers.add(page);
  expect(viewers.full).toBe(true);
  await once(pages[0].destroy(), 'close');
  expect(viewers.full).toBe(false);
});
