import type { State, TrainingResult } from '../protocol.js';
import { send } from './connection.js';
import { byId, element, setList, setText, setWarnings } from './dom.js';
import { labelsOf } from './record.js';
import { counted, percent, sentence } from './wording.js';

/** From this share on, a cell is dark enough to need the other colour of text. */
const STRONG = 0.6;
/** With less of the table's width for each class, in pixels, the columns' names are turned on their side. */
const ROOMY = 100;

const choice = byId<HTMLSelectElement>('graph');
const matrix = byId('confusion');
const errors = byId('train-error');

let before: Pick<State, 'training' | 'result'> | undefined;

byId('training').addEventListener('submit', (event) => {
  event.preventDefault();
  void send({ type: 'train', graph: choice.value }, errors);
});
byId('cancel').addEventListener('click', () => send({ type: 'cancel' }, errors));
new ResizeObserver(() => {
  matrix.classList.toggle('crowded', matrix.clientWidth < ROOMY * matrix.querySelectorAll('thead th').length);
  byId('confusion-more').hidden = matrix.clientWidth <= byId('confusion-key').clientWidth;
}).observe(matrix);

export function showTrain({ dataset: { takes }, graphs, training, result }: State): void {
  const flagged = takes.filter(({ lost }) => lost).length;
  const found = `${counted(takes.length, 'take')} of ${counted(labelsOf(takes).length, 'movement')}`;
  const described = flagged > 0 ? `${found}, ${flagged} with lost signal.` : `${found}.`;
  setText(byId('train-data'), takes.length > 0 ? described : 'First record two or more takes of each movement.');
  setList(choice, graphs, ({ name }, position) => new Option(position === 0 ? `${name} (recommended)` : name, name));
  setText(byId('graph-description'), sentence(graphs.find(({ name }) => name === choice.value)?.description ?? ''));

  const { progress, error } = training;
  const wasCancellable = document.activeElement === byId('cancel');
  byId('training-now').hidden = !progress;
  byId<HTMLProgressElement>('training-progress').value = progress?.share ?? 0;
  setText(byId('training-task'), progress?.task ?? '');
  if (training !== before?.training) setText(errors, sentence(error ?? ''));
  byId('result').hidden = !result || progress !== undefined;
  if (result && result !== before?.result) showResult(result, result.outdated);

  if (progress && !before?.training.progress) byId('cancel').focus();
  if (!progress && wasCancellable) byId(result && !error ? 'result-title' : 'train').focus({ preventScroll: true });
  before = { training, result };
}

function showResult({ graph, evaluation, folds, warnings, simulated }: TrainingResult, outdated: boolean): void {
  const { accuracy, windows, delay, classes, confusion } = evaluation;
  setText(byId('accuracy'), percent(accuracy, 1));
  setText(
    byId('method'),
    `of ${windows.toLocaleString('en')} ${simulated ? 'simulated ' : ''}windows were recognised by ${graph}, in takes ` +
      `that it was not trained on (${folds} folds). Its decisions lag by about ${Math.round(delay * 1000)} ms.`,
  );
  const changed = outdated ? ['The takes have changed since. Train again to use them.'] : [];
  setWarnings(byId('warnings'), [...changed, ...warnings.map(sentence)]);

  const rows = classes.map(({ label, windows: total }, row) =>
    element(
      'tr',
      '',
      heading('row', label),
      ...confusion[row].map((count, column) => cell(count, total, row === column)),
    ),
  );
  matrix.style.setProperty('--classes', String(classes.length));
  matrix.replaceChildren(
    element('thead', '', element('tr', '', element('td', ''), ...classes.map(({ label }) => heading('col', label)))),
    element('tbody', '', ...rows),
  );
}

function heading(scope: 'row' | 'col', label: string): HTMLElement {
  return Object.assign(element('th', '', element('bdi', '', label)), { scope });
}

function cell(count: number, total: number, right: boolean): HTMLElement {
  const share = count / Math.max(1, total);
  const made = element('td', right ? 'right' : 'wrong', count === 0 ? '0' : share < 0.01 ? '<1%' : percent(share));
  made.classList.toggle('none', count === 0);
  made.classList.toggle('strong', share >= STRONG);
  made.title = `${count} of ${counted(total, 'window')}`;
  made.style.setProperty('--share', percent(share));
  return made;
}
