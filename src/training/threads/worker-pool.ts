import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { MyoflowError } from '../../core/errors.js';
import type { FitContext } from '../../math/examples.js';
import type { Tasks, WorkerMessage } from './worker.js';

export interface ThreadOptions {
  /**
   * How many threads share folds, people and trees. The results are the same for any number. By default one per core,
   * up to 8, for work that is long enough to repay starting them.
   */
  readonly threads?: number;
}

/** Each holds a copy of a fold's features, so memory grows with them. */
const MOST_BY_DEFAULT = 8;
const SCRIPT = new URL('./worker.js', import.meta.url);

export type Listener = Pick<FitContext, 'progress' | 'warn'>;

/** Worker threads, each started when it is first needed. */
export class WorkerPool {
  readonly size: number;
  /** Whether the user gave the number, and so wants threads however short the work. */
  readonly insisted: boolean;
  private readonly workers: Worker[] = [];
  private readonly idle: Worker[] = [];
  private readonly running = new Set<Promise<unknown>>();

  constructor({ threads }: ThreadOptions) {
    if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1)) {
      throw new MyoflowError(`--threads is ${threads}; expected a whole number, 1 or more`);
    }
    this.insisted = threads !== undefined;
    // A bundler may have left the script behind.
    this.size = existsSync(SCRIPT) ? (threads ?? Math.min(availableParallelism(), MOST_BY_DEFAULT)) : 1;
  }

  /** Waits until a thread is free, which keeps the caller from preparing more work than memory holds. */
  async vacancy(): Promise<void> {
    while (this.running.size >= this.size) await Promise.race(this.running);
  }

  /** Starts a task at once; call `vacancy` first. Its input is copied. */
  run<Name extends keyof Tasks>(
    task: Name,
    input: Parameters<Tasks[Name]>[0],
    listener: Listener,
  ): ReturnType<Tasks[Name]> {
    const worker = this.idle.pop() ?? this.start();
    const result = new Promise((resolve, reject) => {
      const onMessage = (message: WorkerMessage): void => {
        if ('progress' in message) listener.progress(message.progress);
        else if ('warning' in message) listener.warn(message.warning);
        else {
          worker.off('message', onMessage).off('error', reject);
          this.idle.push(worker);
          if ('result' in message) resolve(message.result);
          else reject(new MyoflowError(message.failure));
        }
      };
      worker.on('message', onMessage).on('error', reject).postMessage({ task, input });
    });
    const free = (): boolean => this.running.delete(settled);
    const settled: Promise<unknown> = result.then(free, free);
    this.running.add(settled);
    return result as ReturnType<Tasks[Name]>;
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private start(): Worker {
    // The flags of this process, such as --input-type, may not suit a worker.
    const worker = new Worker(SCRIPT, { execArgv: [] });
    this.workers.push(worker);
    return worker;
  }
}

/** Runs a job with a pool, and ends its threads afterwards. */
export async function withPool<Result>(
  options: ThreadOptions,
  job: (pool: WorkerPool) => Promise<Result>,
): Promise<Result> {
  const pool = new WorkerPool(options);
  try {
    return await job(pool);
  } finally {
    await pool.close();
  }
}
