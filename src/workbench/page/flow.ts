import type { Kind } from '../../core/types.js';
import type { NodeFlow, State } from '../protocol.js';
import { byId, element, setList, setText } from './dom.js';
import { layOut } from './flow-layout.js';

const UNITS: Readonly<Record<Kind, string>> = {
  samples: 'samples',
  windows: 'windows',
  features: 'vectors',
  decisions: 'decisions',
};

// In pixels.
const ROW = 30;
const COLUMN = 16;
const WIDEST = 96;

/** The running graph: a row for each stream and node, with a line to each of its inputs. */
export function showFlow(flow: State['flow']): void {
  byId('flow-card').hidden = !flow;
  if (!flow) return;
  const { nodes } = flow;
  const list = byId('flow-nodes');
  const wiring = nodes.map(({ name, inputs }) => ({ name, inputs }));
  setList(list, wiring, ({ name, inputs }) => {
    const origin = element('span', 'unseen', inputs.length > 0 ? ` from ${inputs.join(' and ')}` : ' stream');
    return element('li', '', element('span', 'node', name, origin), element('span', 'quiet'));
  });
  for (const [row, node] of nodes.entries()) setText(list.children[row].children[1], throughput(node));

  setList(byId('flow-edges'), [wiring], draw);
}

function draw(nodes: readonly Pick<NodeFlow, 'name' | 'inputs'>[]): SVGElement[] {
  const { columns, edges } = layOut(nodes);
  const count = 1 + Math.max(...columns, ...edges.map(({ via }) => via));
  const spacing = Math.min(COLUMN, WIDEST / count);
  const x = (column: number): number => COLUMN / 2 + column * spacing;
  const y = (row: number): number => (row + 0.5) * ROW;
  byId('flow-edges').style.width = `${x(count)}px`;
  byId('flow-nodes').style.setProperty('--row', `${ROW}px`);

  const lines = edges.map(({ from, to, via }) => {
    const leave = `M${x(columns[from])} ${y(from)} Q${x(via)} ${y(from)} ${x(via)} ${y(from + 0.5)}`;
    return shape('path', { d: `${leave} V${y(to - 0.5)} Q${x(via)} ${y(to)} ${x(columns[to])} ${y(to)}` });
  });
  return [...lines, ...columns.map((column, row) => shape('circle', { cx: x(column), cy: y(row), r: 4.5 }))];
}

function shape(tag: string, attributes: Readonly<Record<string, string | number>>): SVGElement {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return made;
}

function throughput({ perSecond, output }: NodeFlow): string {
  if (perSecond === null) return 'measuring';
  return `${perSecond.toLocaleString('en', { maximumFractionDigits: perSecond < 10 ? 1 : 0 })} ${UNITS[output]}/s`;
}
