import type { NatsConnection } from '@nats-io/transport-node';

const SUBJECT = 'myoflow-workers';
/** A worker that has not called for this long is taken for gone. */
const GONE_MS = 800;

/**
 * Which workers are alive, and what each says that it holds. It only spreads the work and spares the leases from
 * being polled: a wrong roster can delay a takeover, but never lets two workers publish.
 */
export class Roster {
  private readonly others = new Map<string, { readonly held: ReadonlySet<number>; readonly heardAt: number }>();

  constructor(
    private readonly connection: NatsConnection,
    private readonly id: string,
  ) {
    connection.subscribe(`${SUBJECT}.*`, {
      callback: (error, message) => {
        const worker = error ? id : message.subject.slice(SUBJECT.length + 1);
        if (worker === id) return;
        const held = new Set(message.string().split(' ').filter(Boolean).map(Number));
        if (message.string() === 'gone') this.others.delete(worker);
        else this.others.set(worker, { held, heardAt: performance.now() });
      },
    });
  }

  /** This worker included. */
  get size(): number {
    return this.others.size + 1;
  }

  /** Tells the others what this worker holds, and forgets those that have fallen silent. */
  call(held: Iterable<number>): void {
    this.connection.publish(`${SUBJECT}.${this.id}`, [...held].join(' '));
    for (const [worker, { heardAt }] of this.others) {
      if (performance.now() - heardAt > GONE_MS) this.others.delete(worker);
    }
  }

  leave(): void {
    this.connection.publish(`${SUBJECT}.${this.id}`, 'gone');
  }

  /** The partitions that other workers say they hold. */
  claimed(): Set<number> {
    return new Set([...this.others.values()].flatMap(({ held }) => [...held]));
  }
}
