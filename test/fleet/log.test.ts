import { expect, it } from 'vitest';
import { Log } from '../../src/fleet/log.js';

it('bounds the entries of each event, and says how many it left out', () => {
  const entries = [];
  const log = new Log((entry) => entries.push(entry));
  for (let i = 0; i < 1000; i++) log.write({ event: 'lost', device: `d${i}`, message: '1 sample lost' });
  log.write({ event: 'disconnected', message: 'gone' });
  log.flush();
  expect(entries).toHaveLength(52);
  expect(entries.slice(-2)).toMatchObject([{ event: 'disconnected' }, { event: 'suppressed', count: 950 }]);
});
