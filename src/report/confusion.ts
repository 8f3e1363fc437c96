import type { Result } from '../training/scoring/evaluation.js';
import type { Scores } from '../training/scoring/metrics.js';
import { scrolling, thousands } from './figures.js';
import { type Html, html } from './html.js';

export const NO_DECISION = 'no decision';

/** A longer name has to stand upright above its column. */
const LEVEL_NAME = 2;
const SHADES = 9;

/** Whether rejection or smoothing changed anything. */
export function isSmoothed({ confusion, smoothed }: Result): boolean {
  return String(confusion) !== String(smoothed.confusion);
}

/** A result's confusion matrix, and beside it that of its final decisions where they differ. */
export function confusionMatrices(result: Result): Html {
  const columns = [
    ...result.classes.map(({ label }) => label),
    ...(result.smoothed.rejectionRate > 0 ? [NO_DECISION] : []),
  ];
  const final =
    isSmoothed(result) && matrix('Final decisions, after smoothing and rejection', result.smoothed, columns);
  return html`<div class="pair">${matrix('Each window as classified', result, columns)}${final}</div>`;
}

function matrix(title: string, { classes, confusion }: Scores, columns: readonly string[]): Html {
  const upright = columns.some((label) => label.length > LEVEL_NAME);
  const heading = (label: string): Html => html`<th scope="col">${upright ? html`<span>${label}</span>` : label}</th>`;
  const rows = classes.map(({ label, windows, rejected }, k) => {
    const counts = [...confusion[k], rejected].slice(0, columns.length);
    return html`<tr><th scope="row">${label}</th>${counts.map((count, c) => cell(count, windows, c === k))}</tr>`;
  });
  return html`<figure style="--columns:${columns.length}"><figcaption>${title}</figcaption>
    ${scrolling(html`<table class="matrix"><thead>
      <tr><td></td><th colspan="${columns.length}" class="axis">Decided</th></tr>
      <tr><th scope="col" class="axis">True</th>${columns.map(heading)}</tr></thead>
      <tbody>${rows}</tbody></table>`)}</figure>`;
}

function cell(count: number, windows: number, right: boolean): Html {
  if (count === 0) return right ? html`<td class="right">${windows > 0 ? 0 : '–'}</td>` : html`<td></td>`;
  const share = count / windows;
  // The root keeps small confusions visible. Only all windows make 100.
  const shade = Math.floor(SHADES * Math.sqrt(share));
  const text = share < 0.005 ? '·' : Math.min(Math.round(100 * share), count < windows ? 99 : 100);
  const title = `${thousands(count)} of ${thousands(windows)} windows`;
  return html`<td class="s${shade}${right && ' right'}" title="${title}">${text}</td>`;
}
