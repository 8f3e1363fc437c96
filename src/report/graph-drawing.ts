import { type Box, LINE_LENGTH } from '../graphs/outline.js';
import { scrolling } from './figures.js';
import { type Html, html } from './html.js';

const BOX_WIDTH = 7 * LINE_LENGTH;
const COLUMN = BOX_WIDTH + 12;
const LINE_HEIGHT = 16;
const PADDING = 7;
const ARROW_LENGTH = 26;
/** A drawing shrinks this far before it scrolls, so that three branches fit a phone. */
const LEAST_SCALE = 0.55;

/** A box, or the place where its output passes a row on the way to a lower one. */
interface Slot {
  readonly box: Box;
  readonly passing: boolean;
  readonly sources: readonly Placed[];
}

interface Placed extends Slot {
  /** Of its middle; the drawing's is 0. */
  readonly x: number;
  readonly top: number;
  readonly bottom: number;
}

/** A graph from top to bottom, with its branches side by side. */
export function graphDrawing(boxes: readonly Box[]): Html {
  const rows = layOut(boxes);
  const width = COLUMN * Math.max(...rows.map((row) => row.length));
  const height = rows[rows.length - 1][0].bottom + 2;
  const titles = boxes.map(({ title }) => title).join(', ');
  return scrolling(html`<svg class="graph" viewBox="${-width / 2} -1 ${width} ${height}" role="img"
    style="max-width:${width}px;--least:${Math.round(LEAST_SCALE * width)}px" aria-label="The graph: ${titles}">
    ${rows.flat().map(arrowsTo)}${rows.flat().map((slot) => !slot.passing && drawBox(slot))}</svg>`);
}

function layOut(boxes: readonly Box[]): Placed[][] {
  const rows: Placed[][] = [];
  let waiting = boxes;
  while (waiting.length > 0) {
    const above = rows.at(-1) ?? [];
    const from = (names: readonly string[]): Placed[] => above.filter(({ box }) => names.includes(box.name));
    const ready = waiting.filter(({ inputs }) => from(inputs).length === new Set(inputs).size);
    waiting = waiting.filter((box) => !ready.includes(box));
    const needed = from(waiting.flatMap(({ inputs }) => inputs));
    const slots: Slot[] = [
      ...ready.map((box) => ({ box, passing: false, sources: from(box.inputs) })),
      ...needed.map((source) => ({ box: source.box, passing: true, sources: [source] })),
    ];
    const top = above.length > 0 ? Math.max(...above.map(({ bottom }) => bottom)) + ARROW_LENGTH : 0;
    const lowest = top + Math.max(...ready.map(heightOf));
    rows.push(
      slots
        .sort((a, b) => pull(a) - pull(b))
        .map((slot, i) => {
          const bottom = slot.passing ? lowest : top + heightOf(slot.box);
          return { ...slot, x: (i - (slots.length - 1) / 2) * COLUMN, top, bottom };
        }),
    );
  }
  return rows;
}

/** Ordering a row by the middle of each slot's sources keeps arrows from crossing. */
function pull({ sources }: Slot): number {
  return sources.reduce((middle, { x }) => middle + x / sources.length, 0);
}

function heightOf({ lines }: Box): number {
  return (1 + lines.length) * LINE_HEIGHT + 2 * PADDING;
}

function arrowsTo({ sources, passing, x, top, bottom }: Placed): Html[] {
  const [start, bend, end] = [ARROW_LENGTH, 16, 6].map((above) => top - above);
  const tail = passing ? `V${bottom}` : `V${top}m-4 -5l4 5l4 -5`;
  return sources.map(
    (source) =>
      html`<path d="M${source.x} ${source.bottom}V${start}C${source.x} ${end} ${x} ${bend} ${x} ${end}${tail}"/>`,
  );
}

function drawBox({ box, x, top, bottom }: Placed): Html {
  const title = box.title.length > LINE_LENGTH - 4 ? `${box.title.slice(0, LINE_LENGTH - 5)}…` : box.title;
  const texts = [title, ...box.lines].map(
    (line, i) => html`<text x="${x}" y="${top + PADDING + 12 + i * LINE_HEIGHT}">${line}</text>`,
  );
  const corner = box.inputs.length === 0 ? heightOf(box) / 2 : 5;
  return html`<g><rect x="${x - BOX_WIDTH / 2}" y="${top}" width="${BOX_WIDTH}" height="${bottom - top}"
    rx="${corner}"/>${texts}</g>`;
}
