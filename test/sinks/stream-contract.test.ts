import { join } from 'node:path';
import { finalize, noop, tap } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  callbackSink,
  fileSink,
  mqttSampleSink,
  mqttSink,
  recordingSink,
  serialSink,
  stdoutSink,
} from '../../src/index.js';
import { testBlock, testDecision } from '../../src/testing/index.js';
import { embeddedBroker, until } from '../support/mqtt.js';
import { Pty } from '../support/pty.js';
import { scratchFolder } from '../support/scratch.js';

const decisions = { a: testDecision(0, { fist: 1 }), b: testDecision(1, { fist: 1 }) };
const blocks = { a: testBlock([1]), b: testBlock([2], { start: 1 }) };

const SINKS = [
  { name: 'callbackSink', values: decisions, make: () => callbackSink(noop) },
  { name: 'fileSink', values: decisions, make: () => fileSink(join(scratchFolder(), 'out')) },
  { name: 'recordingSink', values: blocks, make: () => recordingSink(join(scratchFolder(), 'out')) },
  { name: 'mqttSink', values: decisions, make: async () => mqttSink({ url: await embeddedBroker() }) },
  { name: 'mqttSampleSink', values: blocks, make: async () => mqttSampleSink({ url: await embeddedBroker() }) },
  {
    name: 'serialSink',
    values: decisions,
    make: async (context) => serialSink({ path: (await Pty.open(context)).path }),
  },
  { name: 'stdoutSink', values: decisions, make: quietStdoutSink },
];

function quietStdoutSink() {
  const write = vi.spyOn(process.stdout, 'write').mockImplementation((_, done) => done());
  onTestFinished(() => write.mockRestore());
  return stdoutSink();
}

/** A sink opens and closes real things, which rxjs-marbles cannot wait for. Here virtual time stands still meanwhile. */
async function expectMarbles(sink, values, { input, output, subscription }) {
  const scheduler = new TestScheduler(noop);
  const source = scheduler.createColdObservable(input, values);
  const seen = [];
  const note = (kind, value?, error?) => seen.push({ frame: scheduler.frame, notification: { kind, value, error } });
  let ended = false;
  const running = source
    .pipe(
      sink,
      tap({
        next: (item) => note('N', item),
        error: (error) => note('E', undefined, error),
        complete: () => note('C'),
      }),
      finalize(() => {
        ended = true;
      }),
    )
    .subscribe({ error: noop });
  await until(() => source.subscriptions.length > 0);
  const expected = TestScheduler.parseMarblesAsSubscriptions(subscription);
  if (!/[|#]/.test(output)) scheduler.schedule(() => running.unsubscribe(), expected.unsubscribedFrame);
  scheduler.flush();
  await until(() => ended);
  expect(seen).toEqual(TestScheduler.parseMarbles(output, values));
  expect(source.subscriptions).toEqual([expected]);
}

describe.for(SINKS)('$name', ({ values, make }) => {
  test.for([
    { does: 'passes on each item and the end', input: '-a-b-|', output: '-a-b-|', subscription: '^----!' },
    { does: 'passes on an error', input: '-a-#', output: '-a-#', subscription: '^--!' },
    { does: 'lets go of its source when unsubscribed', input: '-a---b', output: '-a-', subscription: '^--!' },
  ])('$does', async (marbles, context) => expectMarbles(await make(context), values, marbles));
});
