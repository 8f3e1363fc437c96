import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { concat, endWith, from, lastValueFrom, Subject, tap, throwError, toArray } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { pullSource } from '../../src/core/backpressure.js';
import { callbackSink, fileSink } from '../../src/index.js';
import { testDecision } from '../../src/testing/index.js';
import { eventually } from '../support/pty.js';
import { scratchFolder } from '../support/scratch.js';

const decisions = [0, 1].map((seq) => testDecision(seq, { 'a"b': 0.75, c: 0.25 }));
const LINES =
  '{"seq":0,"t":0.15,"label":"a\\"b","confidence":0.75}\n{"seq":1,"t":0.2,"label":"a\\"b","confidence":0.75}\n';
const all = (items) => lastValueFrom(items.pipe(toArray()));

describe('callbackSink', () => {
  test('makes a source that can wait do so, and loses nothing', async () => {
    const handled = [];
    const leads = [];
    const source = pullSource(async function* () {
      for (let i = 0; i < 40; i++) yield i;
    });
    const watched = source.pipe(
      tap((i) => leads.push(i - handled.length)),
      endWith(40, 41, 42, 43, 44),
    );
    await all(watched.pipe(callbackSink((i) => sleep(1).then(() => handled.push(i)), { queue: 4 })));
    expect(handled).toEqual([...Array(45).keys()]);
    expect(Math.max(...leads)).toBeLessThanOrEqual(5);
  });

  test('drops and counts the oldest of what a live source sends to a full queue, and still passes it on', async () => {
    const handled = [];
    const notices = [];
    const sink = callbackSink((i) => handled.push(i), { queue: 2, onNotice: (notice) => notices.push(notice) });
    expect(await all(from([1, 2, 3, 4, 5]).pipe(sink))).toHaveLength(5);
    expect(handled).toEqual([4, 5]);
    expect(notices).toMatchObject(Array(3).fill({ type: 'dropped', count: 1 }));
  });

  test('fails with its callback, and lets go of the source', async () => {
    const source = new Subject();
    const ended = all(source.pipe(callbackSink(() => Promise.reject(new Error('jammed')))));
    await eventually(() => expect(source.observed).toBe(true));
    source.next(1);
    await expect(ended).rejects.toThrow('jammed');
    expect(source.observed).toBe(false);
  });
});

describe('fileSink', () => {
  test('replaces a file, or appends to it', async () => {
    const path = join(scratchFolder({ out: 'old\n' }), 'out');
    expect(await all(from(decisions).pipe(fileSink(path)))).toEqual(decisions);
    await all(from(decisions).pipe(fileSink(path, { append: true })));
    expect(readFileSync(path, 'utf8')).toBe(LINES + LINES);
  });

  test('leaves the old file and no draft when the stream fails', async () => {
    const folder = scratchFolder({ out: 'old\n' });
    const failing = concat(
      from(decisions),
      throwError(() => new Error('bad line')),
    );
    await expect(all(failing.pipe(fileSink(join(folder, 'out'))))).rejects.toThrow('bad line');
    expect([readdirSync(folder), readFileSync(join(folder, 'out'), 'utf8')]).toEqual([['out'], 'old\n']);
  });

  test('names a folder that is not there', async () => {
    const path = join(scratchFolder(), 'no/out');
    await expect(all(from(decisions).pipe(fileSink(path)))).rejects.toThrow(
      `cannot write ${path}: no such file or folder`,
    );
  });

  test.for([false, true])('says that the disk is full (append: %s)', async (append, context) => {
    if (!existsSync('/dev/full')) context.skip('this system has no /dev/full');
    await expect(all(from(decisions).pipe(fileSink('/dev/full', { append })))).rejects.toThrow('the disk is full');
  });
});
