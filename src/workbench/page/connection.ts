import type { Command } from '../commands.js';
import type { State, Update } from '../protocol.js';
import { setText } from './dom.js';
import { sentence } from './wording.js';

const RETRY_MS = 1000;

/**
 * Follows the workbench's state while the page is in sight. After a break it connects again, and gets the whole state.
 * A hidden page hangs up: that is how the workbench learns that nobody sees its prompts, and a browser has only six
 * connections for all its tabs.
 */
export function listen(onUpdate: (state: State, traces: Update['traces']) => void, onLost: () => void): void {
  let events: EventSource | undefined;
  let retry: ReturnType<typeof setTimeout> | undefined;
  let state: Partial<State> = {};
  const connect = (): void => {
    events?.close();
    clearTimeout(retry);
    if (document.hidden) return;
    events = new EventSource('events');
    events.onmessage = ({ data }: MessageEvent<string>): void => {
      const update: Update = JSON.parse(data);
      state = { ...state, ...update.state };
      onUpdate(state as State, update.traces);
    };
    events.onerror = (): void => {
      events?.close();
      onLost();
      retry = setTimeout(connect, RETRY_MS);
    };
  };
  document.addEventListener('visibilitychange', connect);
  connect();
}

/** Sends a command. If it is refused, `errors` shows why. */
export async function send(command: Command, errors: Element): Promise<void> {
  setText(errors, '');
  const refusal = await fetch('command', { method: 'POST', body: JSON.stringify(command) }).then(
    (response) => response.text(),
    () => 'the workbench cannot be reached',
  );
  if (refusal) setText(errors, sentence(refusal));
}
