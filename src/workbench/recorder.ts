import { causeOf, MyoflowError } from '../core/errors.js';
import type { RecordCommand, TakeName } from './commands.js';
import type { Feed } from './feed.js';
import type { Folder } from './folder.js';
import { Guide } from './guide.js';
import type { Prompt, State } from './protocol.js';
import type { Take } from './take.js';

/** Runs one guided recording at a time, from the feed into the folder. */
export class Recorder {
  outcome: State['outcome'] = null;
  private guide: Guide | undefined;

  constructor(
    private readonly feed: Feed,
    private readonly folder: Folder,
  ) {
    feed.blocks.subscribe((block) => this.guide?.push(block));
  }

  get prompt(): Prompt | null {
    return this.guide?.prompt ?? null;
  }

  async start(plan: RecordCommand): Promise<void> {
    const { feed, folder } = this;
    if (!feed.live) throw new MyoflowError('there is no signal to record');
    await folder.checkSource(feed.state.streams, feed.simulated);
    this.outcome = null;
    this.guide = new Guide(plan, (name, take) => this.save(name, take));
  }

  tick(seconds: number): void {
    try {
      this.guide?.tick(seconds, this.feed.live ? this.feed.monitors : undefined);
    } catch (error) {
      this.fail(error);
    }
  }

  /** Ends the recording early. A take that had begun is kept, outside the data set. */
  stop(message: string): void {
    const { prompt } = this;
    if (!prompt) return;
    const blocks = this.guide?.unfinished?.blocks ?? [];
    this.guide = undefined;
    const aside = blocks.length > 0 ? ' The unfinished take was set aside.' : '';
    this.outcome = { message: message + aside, failed: false };
    if (blocks.length > 0) this.folder.setAside(prompt, blocks).catch((error: unknown) => this.fail(error));
  }

  private save(name: TakeName, { lost, blocks }: Take): void {
    const entry = {
      ...name,
      ...(lost > 0 && { lost: Number(lost.toPrecision(3)) }),
      ...(this.feed.simulated && { simulated: true }),
    };
    this.folder.add(entry, blocks).then(
      () => {
        if (!this.prompt) this.outcome ??= { message: 'Recording finished and saved.', failed: false };
      },
      (error: unknown) => this.fail(error),
    );
  }

  private fail(error: unknown): void {
    this.guide = undefined;
    this.outcome = { message: `Recording stopped, as a take could not be saved: ${causeOf(error)}`, failed: true };
  }
}
