import { Document, isMap, isSeq } from 'yaml';
import { MyoflowError } from '../core/errors.js';
import type { PluginOptions } from './catalog.js';
import { planGraph } from './check-graph.js';
import { parseDocument } from './document.js';
import type { Graph } from './graph.js';

/** Reads a graph from YAML or JSON, and checks it. `name` stands for the text in messages. It never runs code. */
export function parseGraph(text: string, { name = 'graph', plugins }: PluginOptions & { name?: string } = {}): Graph {
  const graph = parseDocument(text, name) as Graph;
  if ('learned' in graph) throw new MyoflowError(`${name}: it is a trained model, but a graph is needed here`);
  planGraph(graph, { plugins });
  return graph;
}

/** A graph as YAML to edit. */
export function stringifyGraph(graph: Graph): string {
  const document = new Document(graph, { aliasDuplicateObjects: false });
  const nodes = document.get('nodes');
  const options = isSeq(nodes) ? nodes.items.flatMap((node) => (isMap(node) ? node.items : [])) : [];
  for (const value of [document.get('streams'), ...options.map((option) => option.value)]) {
    if (isSeq(value) || isMap(value)) value.flow = true;
  }
  return document.toString({ lineWidth: 120 });
}
