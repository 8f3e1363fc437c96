import { filter, type Subscription } from 'rxjs';
import { causeOf } from '../core/errors.js';
import type { Decision, SampleBlock } from '../core/types.js';
import { type Model, planOf, timingOf } from '../graphs/model.js';
import { predict } from '../graphs/predict.js';
import type { Item } from '../graphs/wire.js';
import type { Feed } from './feed.js';
import type { LiveDecision, NodeFlow, State } from './protocol.js';

/** Throughput is counted over this many seconds. */
const PERIOD = 2;
/** A decision is no longer shown once the next is this many seconds overdue. */
const OVERDUE = 1.5;

/** Runs a model on the feed, and keeps its latest decision and each node's throughput. */
export class LiveModel {
  private nodes: readonly NodeFlow[];
  private readonly counts = new Map<string, number>();
  private countedFrom = performance.now();
  private latest: Decision | undefined;
  private age = 0;
  private error: string | undefined;
  private subscription: Subscription;

  constructor(
    readonly model: Model,
    private readonly feed: Feed,
  ) {
    const { streams, steps } = planOf(model);
    this.nodes = [
      ...streams.map((name): NodeFlow => ({ name, inputs: [], output: 'samples', perSecond: null })),
      ...steps.map(({ name, inputs, definition }) => ({ name, inputs, output: definition.output, perSecond: null })),
    ];
    this.subscription = this.subscribe();
  }

  get decision(): LiveDecision | null {
    if (!this.latest || this.age > OVERDUE + timingOf(this.model).step) return null;
    const { label, classes, probabilities, strength } = this.latest;
    return { label, classes, probabilities: Array.from(probabilities), strength };
  }

  get flow(): State['flow'] {
    return { nodes: this.nodes, error: this.error };
  }

  tick(seconds: number): void {
    this.age += seconds;
    const counted = (performance.now() - this.countedFrom) / 1000;
    if (counted < PERIOD) return;
    this.nodes = this.nodes.map((node) => ({ ...node, perSecond: (this.counts.get(node.name) ?? 0) / counted }));
    this.counts.clear();
    this.countedFrom = performance.now();
    // The device that did not fit the model may have been changed since.
    if (this.subscription.closed) this.subscription = this.subscribe();
  }

  close(): void {
    this.subscription.unsubscribe();
  }

  private subscribe(): Subscription {
    const onItem = (name: string, item: Item): void => {
      this.counts.set(name, (this.counts.get(name) ?? 0) + ('seq' in item ? 1 : item.length));
    };
    const { feed, model } = this;
    // A graph may use only some of several streams. A single one is taken under any name.
    const used = ({ stream }: SampleBlock): boolean =>
      feed.monitors.length === 1 || model.streams.some(({ name }) => name === stream.name);
    return feed.blocks.pipe(filter(used), predict(model, { onItem })).subscribe({
      next: (decision) => {
        this.latest = decision;
        this.age = 0;
        this.error = undefined;
      },
      error: (error: unknown) => {
        this.latest = undefined;
        this.error = causeOf(error);
      },
    });
  }
}
