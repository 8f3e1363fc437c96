import type { NodeFlow } from '../protocol.js';

export interface Edge {
  /** Rows. */
  readonly from: number;
  readonly to: number;
  /** The column that it runs down. */
  readonly via: number;
}

/** Gives each node, a row each, its column. A chain keeps one column, and every further branch gets a new one. */
export function layOut(nodes: readonly Pick<NodeFlow, 'name' | 'inputs'>[]): { columns: number[]; edges: Edge[] } {
  const columns: number[] = [];
  const edges: Edge[] = [];
  let used = 0;
  for (const [to, { inputs }] of nodes.entries()) {
    for (const input of inputs) {
      const from = nodes.findIndex(({ name }) => name === input);
      edges.push({ from, to, via: edges.some((edge) => edge.from === from) ? used++ : columns[from] });
    }
    columns.push(edges.find((edge) => edge.to === to)?.via ?? used++);
  }
  return { columns, edges };
}
