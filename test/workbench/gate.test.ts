import { expect, test } from 'vitest';
import { Gate } from '../../src/workbench/gate.js';

const OWN = { host: 'localhost:7311', origin: 'http://localhost:7311' };

test.for([
  ['GET', { host: '127.0.0.1:7311' }, true],
  ['GET', { host: '[::1]:9000' }, true],
  ['GET', { host: OWN.host, 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }, true],
  ['POST', OWN, true],
  ['GET', {}, false],
  ['GET', { host: 'localhost.site.example' }, false],
  ['GET', { host: '127.0.0.1.site.example:7311' }, false],
  ['GET', { host: OWN.host, 'sec-fetch-site': 'same-site', 'sec-fetch-dest': 'image' }, false],
  ['GET', { ...OWN, origin: 'null' }, false],
  ['POST', { host: OWN.host }, false],
  ['POST', { ...OWN, origin: 'http://localhost:8000' }, false],
])('on loopback, %s with %j is admitted: %s', ([method, headers, admitted]) => {
  expect(new Gate('127.0.0.1').admit({ method, url: '/events?a', headers })).toBe(admitted ? 'events' : undefined);
});

test('beyond loopback, every path has to start with the secret in the address', () => {
  const gate = new Gate('bench.example');
  const { host, pathname } = new URL(gate.url(7311));
  const get = (url, name = host) => gate.admit({ method: 'GET', url, headers: { host: name } });
  expect(pathname).toMatch(/^\/[\da-f]{32}\/$/);
  expect(get(`${pathname}events`)).toBe('events');
  expect(get('/events')).toBeUndefined();
  expect(get(new URL(new Gate('bench.example').url(7311)).pathname)).toBeUndefined();
  expect(get(pathname, 'site.example')).toBeUndefined();
});
