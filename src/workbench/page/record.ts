import type { TakeName } from '../commands.js';
import { BEGIN_SECONDS, type State, type TakeEntry } from '../protocol.js';
import { send } from './connection.js';
import { byId, element, setList, setText } from './dom.js';
import { restorePlan, storePlan } from './stored-plan.js';
import { counted, sentence } from './wording.js';

const SUGGESTED = ['rest', 'fist', 'open hand', 'wrist flexion', 'wrist extension'];

const form = byId<HTMLFormElement>('plan');
const movements = byId<HTMLTextAreaElement>('movements');
const [repetitions, hold, rest] = ['repetitions', 'hold', 'rest'].map(byId<HTMLInputElement>);
const fields = [movements, repetitions, hold, rest];
const errors = byId('record-error');

let folder = '';
let takes: readonly TakeEntry[] = [];

form.addEventListener('input', () => storePlan(folder, fields));
form.addEventListener('submit', (event) => {
  event.preventDefault();
  record(missingTakes());
});

export function showRecord({ dataset, prompt, outcome }: State): void {
  if (dataset.folder !== folder) {
    suggestPlan(dataset.takes);
    restorePlan(dataset.folder, fields);
  }
  ({ folder, takes } = dataset);

  const missing = missingTakes().length;
  const seconds = Math.round(missing * (hold.valueAsNumber + rest.valueAsNumber + BEGIN_SECONDS));
  const time = seconds < 90 ? counted(seconds, 'second') : counted(Math.round(seconds / 60), 'minute');
  const summary =
    missing > 0 ? `${counted(missing, 'take')}, about ${time}` : 'For more, add movements or repetitions.';
  setText(byId('plan-summary'), form.checkValidity() ? summary : '');
  byId('start').classList.toggle('primary', missing > 0);
  byId('outcome').className = `note ${outcome?.failed ? 'bad' : 'info'}`;
  setText(byId('outcome'), outcome ? sentence(outcome.message) : '');

  const rows = labelsOf(takes).map((label) => takes.filter((take) => take.label === label));
  setList(byId('takes'), rows, takeRow);
  byId('takes-card').hidden = takes.length === 0;
  byId('takes-card').classList.toggle('busy', prompt !== null);
  byId('takes').inert = prompt !== null;
  const flagged = takes.filter(({ lost }) => lost).length;
  setText(
    byId('takes-flagged'),
    flagged > 0 ? `Signal was lost in ${counted(flagged, 'take')}. Redo what is marked "!".` : '',
  );
}

export function labelsOf(entries: readonly TakeEntry[]): string[] {
  return [...new Set(entries.map(({ label }) => label))];
}

function suggestPlan(found: readonly TakeEntry[]): void {
  movements.value = (found.length > 0 ? labelsOf(found) : SUGGESTED).join('\n');
  if (found.length > 0) repetitions.valueAsNumber = Math.max(2, ...found.map(({ rep }) => rep));
}

function typedLabels(): string[] {
  return [...new Set(movements.value.split('\n').map((line) => line.trim().replace(/\s+/g, ' ')))].filter(Boolean);
}

/** Round by round, so that fatigue and drift fall on all movements alike. */
function missingTakes(): TakeName[] {
  const labels = typedLabels();
  const rounds = repetitions.validity.valid ? repetitions.valueAsNumber : 0;
  return Array.from({ length: rounds }, (_, round) => labels.map((label) => ({ label, rep: round + 1 })))
    .flat()
    .filter(({ label, rep }) => !takes.some((take) => take.label === label && take.rep === rep));
}

function record(names: TakeName[]): void {
  if (!hold.reportValidity() || !rest.reportValidity()) return;
  void send({ type: 'record', takes: names, holdSeconds: hold.valueAsNumber, restSeconds: rest.valueAsNumber }, errors);
}

function takeRow(own: readonly TakeEntry[]): HTMLElement {
  const [{ label }] = own;
  const buttons = own
    .toSorted((a, b) => a.rep - b.rep)
    .map(({ rep, lost }) => {
      const name = `Redo ${label}, take ${rep}${lost ? `, which lost ${lost} s of signal` : ''}`;
      const redo = button(lost ? 'take lost' : 'take', String(rep), name, () => record([{ label, rep }]));
      redo.dataset.key = `${rep} ${label}`;
      return redo;
    });
  const remove = button('plain', 'Remove', `Remove ${label}`, async () => {
    if (!confirm(`Take "${label}" out of the data set? Its files move to the folder set-aside.`)) return;
    await send({ type: 'remove', label }, errors);
    movements.value = typedLabels()
      .filter((typed) => typed !== label)
      .join('\n');
    storePlan(folder, fields);
    movements.focus();
  });
  return element('li', '', element('bdi', '', label), element('span', 'reps', ...buttons), remove);
}

function button(className: string, text: string, name: string, onClick: () => void): HTMLButtonElement {
  const made = element('button', className, text);
  made.title = name;
  made.setAttribute('aria-label', name);
  made.addEventListener('click', onClick);
  return made;
}
