import { errorAt } from '../core/errors.js';
import type { Notice } from '../core/notices.js';
import type { SampleBlock } from '../core/types.js';
import type { Progress } from '../training/reporting.js';

const { stdout, stderr } = process;
const REDRAW_MS = 100;
const BAR_WIDTH = 20;
/** A notice that keeps coming is shown this often. */
const REPEAT_MS = 5000;

const ECHO_MS = 300;
const CLOSING_MS = 8000;

let lineShown = false;
let drawnAt = 0;

/** Text from files and devices must not be able to move the cursor or recolour the terminal. */
export function plain(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '?');
}

/** A URL that was mistaken for a path or a flag comes back in the error. */
function withoutPasswords(text: string): string {
  return text.replace(/(:\/+[^\s/:@]*:)\S*@/g, '$1***@');
}

/** A line for the user, on standard error. */
export function say(message: string): void {
  clearLine();
  stderr.write(`${plain(withoutPasswords(message))}\n`);
}

/** A result, on standard output. */
export function print(text: string): Promise<void> {
  clearLine();
  return new Promise((resolve, reject) => {
    stdout.write(`${text}\n`, (error) => (error ? reject(errorAt('standard output', error)) : resolve()));
  });
}

/** Prints a result as JSON if that was asked for, and else as `describe` puts it. */
export function printResult<Result>(
  result: Result,
  json: boolean | undefined,
  describe: (result: Result) => string,
): Promise<void> {
  return print(json ? JSON.stringify(result, null, 2) : plain(describe(result)));
}

/** Shows a line that the next one replaces. Only on a terminal, and only a few times a second. */
export function showLine(text: () => string): void {
  if (!stderr.isTTY || performance.now() - drawnAt < REDRAW_MS) return;
  drawnAt = performance.now();
  lineShown = true;
  stderr.write(`\r${plain(text()).slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
}

function clearLine(): void {
  if (lineShown) stderr.write('\r\x1b[K');
  lineShown = false;
}

export function onProgress({ share, task }: Progress): void {
  showLine(
    () => `[${'#'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '.')}] ${Math.floor(share * 100)}% ${task}`,
  );
}

const shownAt = new Map<string, number>();

export function onNotice({ type, message }: Notice): void {
  // Losses can come with every sample; their total is given at the end.
  const key = type === 'lost' || type === 'dropped' ? type : undefined;
  if (key && performance.now() - (shownAt.get(key) ?? -REPEAT_MS) < REPEAT_MS) return;
  if (key) shownAt.set(key, performance.now());
  say(type === 'connected' || type === 'stream' ? message : `warning: ${message}`);
}

/** Runs a job that Ctrl-C or SIGTERM asks to stop. A second signal, or a sink that stays stuck, ends the process. */
export async function interruptible<Result>(job: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const stop = new AbortController();
  const release = (): void => void process.off('SIGINT', onSignal).off('SIGTERM', onSignal);
  const onSignal = (signal: NodeJS.Signals): void => {
    // Under npm one Ctrl-C arrives twice. After that there is no handler, so the system ends the process, which
    // `process.exit` cannot do while a write is blocked.
    if (stop.signal.aborted) return;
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

export function showSignalTime({ start, length, stream }: SampleBlock): void {
  showLine(() => `${((start + length) / stream.rate).toFixed(1)} s of signal`);
}

/** Whether an error only says that the reader of standard output, such as `head`, has had enough. */
export function readerLeft(error: unknown): boolean {
  return (
    error instanceof Error &&
    error.message.startsWith('standard output') &&
    (error.cause as NodeJS.ErrnoException)?.code === 'EPIPE'
  );
}
