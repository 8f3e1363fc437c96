import type { Command } from '../commands.js';
import type { State, Update } from '../protocol.js';
import { setText } from './dom.js';
import { sentence } from './wording.js';

const RETRY_MS = 1000;

/** Follows the workbench's state. After a break it connects again, and gets the whole state anew. */
export function listen(onUpdate: (state: State, traces: Update['traces']) => void, onLost: () => void): void {
  const events = new EventSource('events');
  let state: Partial<State> = {};
  events.onmessage = ({ data }: MessageEvent<string>): void => {
    const update: Update = JSON.parse(data);
    state = { ...state, ...update.state };
    onUpdate(state as State, update.traces);
  };
  events.onerror = (): void => {
    events.close();
    onLost();
    setTimeout(listen, RETRY_MS, onUpdate, onLost);
  };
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
