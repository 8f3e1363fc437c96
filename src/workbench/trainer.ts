import { Worker } from 'node:worker_threads';
import { causeOf } from '../core/errors.js';
import type { State } from './protocol.js';
import type { Trained, TrainingJob, TrainingReport } from './training-worker.js';

/** Cross-validates and trains in a thread of its own, so that samples go on being read and drawn. */
export class Trainer {
  state: State['training'] = {};
  private worker: Worker | undefined;

  get busy(): boolean {
    return this.worker !== undefined;
  }

  start(job: TrainingJob, onTrained: (trained: Trained) => void): void {
    const worker = new Worker(new URL('./training-worker.js', import.meta.url), { workerData: job, execArgv: [] });
    this.worker = worker;
    this.state = { progress: { share: 0, task: 'Starting' } };
    const hear = (report: TrainingReport): void => {
      if (this.worker !== worker) return;
      if (!('progress' in report)) this.cancel();
      try {
        if ('model' in report) onTrained(report);
        else this.state = report;
      } catch (error) {
        this.state = { error: causeOf(error) };
      }
    };
    worker.on('message', hear);
    worker.on('error', (error) => hear({ error: causeOf(error) }));
    worker.on('exit', (code) => hear({ error: `training ended early, with code ${code}` }));
  }

  cancel(): void {
    void this.worker?.terminate();
    this.worker = undefined;
    this.state = {};
  }
}
