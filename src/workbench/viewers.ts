import type { Writable } from 'node:stream';
import type { Update } from './protocol.js';

const MOST_VIEWERS = 16;

/**
 * The open pages, each fed with server-sent events. One that cannot keep up is sent nothing until it has caught up,
 * and then only the present state, so no queue grows.
 */
export class Viewers {
  /** For each, the JSON of every part of the state as it was last sent. */
  private readonly sent = new Map<Writable, Map<string, string>>();

  get count(): number {
    return this.sent.size;
  }

  get full(): boolean {
    return this.count >= MOST_VIEWERS;
  }

  add(viewer: Writable): void {
    this.sent.set(viewer, new Map());
    viewer.on('close', () => this.sent.delete(viewer));
  }

  send({ state, traces }: Update): void {
    const parts = Object.entries(state).map(([key, value]) => [key, JSON.stringify(value)]);
    const points = JSON.stringify(traces);
    for (const [viewer, sent] of this.sent) {
      if (viewer.writableNeedDrain) continue;
      const changed = parts.filter(([key, json]) => sent.get(key) !== json);
      for (const [key, json] of changed) sent.set(key, json);
      viewer.write(`data: {"state":{${changed.map(([key, json]) => `"${key}":${json}`)}},"traces":${points}}\n\n`);
    }
  }
}
