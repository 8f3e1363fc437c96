import { clearLine, say } from './terminal.js';

/** Under npm one Ctrl-C arrives twice, so a second signal counts only after this long. */
const ECHO_MS = 300;
const CLOSING_MS = 8000;

/** Runs a job that Ctrl-C or SIGTERM asks to stop. A second signal, or a sink that stays stuck, ends the process. */
export async function interruptible<Result>(job: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const stop = new AbortController();
  const release = (): void => void process.off('SIGINT', onSignal).off('SIGTERM', onSignal);
  const onSignal = (signal: NodeJS.Signals): void => {
    if (stop.signal.aborted) return;
    // With no handler the system ends the process, which `process.exit` cannot do while a write is blocked.
    setTimeout(release, ECHO_MS).unref();
    const giveUp = (): void => {
      say(`error: a sink did not close within ${CLOSING_MS / 1000} s, so its last output may be lost`);
      process.kill(process.pid, signal);
    };
    setTimeout(giveUp, CLOSING_MS).unref();
    stop.abort();
  };
  process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
  try {
    return await job(stop.signal);
  } finally {
    release();
    clearLine();
  }
}
