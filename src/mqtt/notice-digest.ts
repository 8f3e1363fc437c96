import type { Notice } from '../core/notices.js';

const QUIET_MS = 2000;

interface Entry<Told> {
  count: number;
  notice: (count: number) => Told;
  readonly timer: NodeJS.Timeout;
}

/** Tells of the first event of a kind at once, and of later ones as one total every two seconds. */
export class NoticeDigest<Told = Notice> {
  private readonly entries = new Map<string, Entry<Told>>();

  constructor(private readonly onNotice?: (notice: Told) => void) {}

  /** `notice` words a total; the latest one given is used. */
  add(kind: string, count: number, notice: (count: number) => Told): void {
    const known = this.entries.get(kind);
    if (known) {
      known.count += count;
      known.notice = notice;
      return;
    }
    const entry: Entry<Told> = { count, notice, timer: setInterval(() => this.tell(kind, entry), QUIET_MS).unref() };
    this.entries.set(kind, entry);
    this.tell(kind, entry);
  }

  /** Tells of all that is still untold. */
  flush(): void {
    for (const [kind, entry] of this.entries) {
      this.tell(kind, entry);
      this.forget(kind, entry);
    }
  }

  private tell(kind: string, entry: Entry<Told>): void {
    const { count } = entry;
    entry.count = 0;
    if (count > 0) this.onNotice?.(entry.notice(count));
    else this.forget(kind, entry);
  }

  private forget(kind: string, entry: Entry<Told>): void {
    clearInterval(entry.timer);
    this.entries.delete(kind);
  }
}
