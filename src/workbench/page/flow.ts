import type { Kind } from '../../core/types.js';
import type { NodeFlow, State } from '../protocol.js';
import { byId, element, setList, setText } from './dom.js';

const UNITS: Readonly<Record<Kind, string>> = {
  samples: 'samples',
  windows: 'windows',
  features: 'vectors',
  decisions: 'decisions',
};

// In pixels, as in the style sheet.
const ROW = 30;
const DOT_X = 26;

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

  const rowOf = (input: string): number => nodes.findIndex(({ name }) => name === input);
  const edges = nodes.flatMap(({ inputs }, row) => inputs.map((input) => [rowOf(input), row]));
  setList(byId('flow-edges'), edges, ([from, to]) => {
    const [top, bottom] = [(from + 0.5) * ROW, (to + 0.5) * ROW];
    // A line that passes other nodes bows out around them.
    const bow = DOT_X - Math.min(32, to - from > 1 ? 12 + 3 * (to - from) : 0);
    const path = document.createElementNS('http://www.w3.org/2000/svg', 'path');
    path.setAttribute('d', `M${DOT_X} ${top} C${bow} ${top} ${bow} ${bottom} ${DOT_X} ${bottom}`);
    return path;
  });
}

function throughput({ perSecond, output }: NodeFlow): string {
  if (perSecond === null) return 'measuring';
  return `${perSecond.toLocaleString('en', { maximumFractionDigits: perSecond < 10 ? 1 : 0 })} ${UNITS[output]}/s`;
}
