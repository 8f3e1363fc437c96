import type { Link } from '../mqtt/link.js';

/** With fewer messages between two checks there is no queue, and a ping could only hold one up (Nagle's algorithm). */
const BUSY_MESSAGES = 50;

/**
 * How long messages wait in the broker and the network for a server that cannot keep up. MQTT stamps no message, but
 * the answer to a ping waits in the same queue.
 */
export class QueueLag {
  private messages = 0;
  private lastMs = 0;
  private sentAt: number | undefined;

  get ms(): number {
    return Math.max(this.lastMs, this.sentAt === undefined ? 0 : performance.now() - this.sentAt);
  }

  sawMessage(): void {
    this.messages++;
  }

  /** Call it a few times a second. */
  check(link: Pick<Link, 'flushed'> | undefined): void {
    const isBusy = this.messages >= BUSY_MESSAGES;
    this.messages = 0;
    if (this.sentAt !== undefined) return;
    if (!link || !isBusy) {
      this.lastMs = 0;
      return;
    }
    const sentAt = performance.now();
    this.sentAt = sentAt;
    void link.flushed().then(() => {
      this.lastMs = performance.now() - sentAt;
      this.sentAt = undefined;
    });
  }
}
