import { sliceBlock } from '../core/blocks.js';
import type { SampleBlock } from '../core/types.js';
import type { Model } from '../graphs/model.js';
import { busyTopic, samplesTopic } from '../mqtt/topics.js';
import { ASK_EVERY_MS, Backlog } from '../sources/mqtt/backlog.js';
import { Allowance } from './allowance.js';
import type { Arrival, Context, Gateway } from './context.js';
import { DeviceReporter } from './device-reporter.js';
import { Intake, type IntakeState } from './intake.js';
import { Pipeline } from './pipeline.js';

/** What another worker needs to carry on with a device, as plain data. */
export interface DeviceState extends IntakeState {
  readonly name: string;
  readonly heardAt: number;
  readonly used: number;
}

/** A large message is worked off in parts of this many values, and other devices have their turn between them. */
const PART_VALUES = 1024;
/** When this much waits in all, only devices with nothing waiting may add to it. */
const MOST_WAITING_BYTES = 1 << 28;

/** One device of a fleet. Its messages are limited and decoded as they arrive; its pipeline then takes its turns. */
export class Device {
  private readonly reporter: DeviceReporter;
  private readonly allowance: Allowance;
  private readonly pipeline: Pipeline;
  private readonly backlog = new Backlog(() => this.pipeline.pause());
  private intake: Intake;
  private waitingBytes = 0;

  constructor(
    private readonly name: string,
    private model: Model,
    private readonly gateway: Gateway,
    private readonly context: Context,
    saved?: DeviceState,
  ) {
    this.reporter = new DeviceReporter(name, context);
    this.allowance = new Allowance(context.limits.maxBytesPerSecond, saved?.used ?? 0, saved?.heardAt ?? 0);
    this.pipeline = new Pipeline(name, gateway, this.reporter, context);
    this.intake = new Intake(model.streams, this.reporter, saved);
  }

  get hasBegun(): boolean {
    return this.intake.hasBegun;
  }

  isIdle(now: number): boolean {
    return now - this.allowance.at > this.context.limits.idleMs && this.waitingBytes === 0;
  }

  receive(model: Model, stream: string, payload: Uint8Array, arrival: Arrival): void {
    if (model !== this.model) this.use(model);
    const { maxMessageBytes, maxBytesPerSecond } = this.context.limits;
    if (!this.allowance.take(Math.min(payload.length, maxMessageBytes), arrival.at)) {
      this.drop(`the limit is ${maxBytesPerSecond} bytes a second`);
    } else if (this.waitingBytes > 0 && this.context.metrics.gauges.waiting_bytes > MOST_WAITING_BYTES) {
      this.drop('the server is too far behind');
    } else if (payload.length > maxMessageBytes) {
      this.reporter.onGarbage(`it has ${payload.length} bytes, and the limit is ${maxMessageBytes}`);
      this.intake.missed();
    } else {
      if (this.allowance.isLow) this.askToWait(stream);
      try {
        for (const block of this.intake.push(stream, payload, arrival.at)) this.queue(stream, block, arrival);
      } catch (error) {
        this.pipeline.fault(error);
      }
    }
  }

  /** Notes that messages may have been missed. */
  missed(): void {
    this.intake.missed();
  }

  announce(): void {
    this.pipeline.announce();
  }

  save(): DeviceState {
    return {
      name: this.name,
      heardAt: this.allowance.at,
      used: Math.round(this.allowance.used),
      ...this.intake.save(),
    };
  }

  /** With a reason, consumers are told to stop. With none, another worker carries on. */
  close(reason?: string): void {
    this.backlog.clear();
    this.addWaiting(-this.waitingBytes);
    if (reason) this.pipeline.sayGoodbye();
    this.pipeline.close();
    this.reporter.close();
    if (reason) this.reporter.write({ event: 'released', message: reason });
  }

  /** The count of samples goes on under a new model, if it takes the same streams. */
  private use(model: Model): void {
    this.model = model;
    if (JSON.stringify(model.streams) !== JSON.stringify(this.intake.streams)) {
      this.intake = new Intake(model.streams, this.reporter);
    }
  }

  private queue(stream: string, block: SampleBlock, arrival: Arrival): void {
    const { model } = this;
    const most = Math.ceil(PART_VALUES / block.stream.channels.length);
    this.context.metrics.counters.samples += block.length;
    for (let from = 0; from < block.length; from += most) {
      const part = block.length <= most ? block : sliceBlock(block, from, Math.min(block.length, from + most));
      const bytes = part.data.byteLength;
      const work = (): void => {
        this.addWaiting(-bytes);
        if (this.backlog.isBehind) this.askToWait(stream);
        this.pipeline.push(model, part, arrival);
      };
      this.addWaiting(bytes);
      if (this.backlog.add(bytes, work)) continue;
      this.addWaiting(-bytes);
      this.reporter.onLost(part.length);
    }
  }

  private addWaiting(bytes: number): void {
    this.waitingBytes += bytes;
    this.context.metrics.gauges.waiting_bytes += bytes;
  }

  private drop(reason: string): void {
    this.reporter.onFlood(reason);
    this.intake.missed();
  }

  private askToWait(stream: string): void {
    const now = performance.now();
    if (now - this.pipeline.askedAt < ASK_EVERY_MS) return;
    this.pipeline.askedAt = now;
    this.gateway.signal(busyTopic(samplesTopic(this.name, stream)));
  }
}
