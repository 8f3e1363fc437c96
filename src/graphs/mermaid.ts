import type { PluginOptions } from './catalog.js';
import { planGraph } from './check-graph.js';
import type { Graph } from './graph.js';
import { outline } from './outline.js';

/** A graph as a Mermaid flowchart, whose arrows say what flows along them. */
export function graphToMermaid(graph: Graph, options: PluginOptions = {}): string {
  const boxes = outline(planGraph(graph, options));
  // A name may be anything, Mermaid's keywords included, so boxes go by number.
  const numbers = new Map(boxes.map(({ name }, n) => [name, n]));
  const shapes = boxes.map(({ title, lines, inputs }, n) => {
    const text = [title, ...lines].map(plainText).join('<br>');
    return inputs.length === 0 ? `n${n}(["${text}"])` : `n${n}["${text}"]`;
  });
  const arrows = boxes.flatMap(({ inputs }, n) =>
    inputs.map((input) => {
      const from = numbers.get(input) as number;
      return `n${from} -->|${boxes[from].output}| n${n}`;
    }),
  );
  return ['flowchart TD', ...[...shapes, ...arrows].map((line) => `  ${line}`)].join('\n');
}

/** Mermaid reads HTML and Markdown in a label, but not what is written as its entity codes. */
function plainText(text: string): string {
  return text.replace(/[^\p{L}\p{N} ,.:…-]/gu, (character) => `#${character.codePointAt(0)};`);
}
