import type { Kind } from '../core/types.js';
import type { Plan, Step } from './plan.js';

/** A stream or a node, as a drawing shows it. */
export interface Box {
  readonly name: string;
  readonly title: string;
  /** Its options, a few words a line. */
  readonly lines: readonly string[];
  /** The names of earlier boxes. A stream has none. */
  readonly inputs: readonly string[];
  readonly output: Kind;
}

export const LINE_LENGTH = 26;
const MOST_LINES = 6;

/** What every drawing of a graph shows. Each box comes after its inputs. */
export function outline({ streams, steps }: Plan): Box[] {
  return [
    ...streams.map((name): Box => ({ name, title: name, lines: [], inputs: [], output: 'samples' })),
    ...steps.map((step): Box => {
      const { name, inputs, definition } = step;
      return { name, title: definition.type, lines: linesOf(step), inputs, output: definition.output };
    }),
  ];
}

function linesOf({ definition, options }: Step): string[] {
  const lines = Object.entries(options)
    .filter(([, value]) => value !== undefined && value !== false)
    .flatMap(([option, value]) => wrap(option === definition.type ? brief(value) : `${option}: ${brief(value)}`));
  return lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES - 1), '…'] : lines;
}

/** A part with a type of its own, such as a feature, goes by that type. */
function brief(value: unknown): string {
  if (Array.isArray(value))
    return value.map((item) => (Array.isArray(item) ? `[${brief(item)}]` : brief(item))).join(', ');
  if (typeof value !== 'object' || value === null) return String(value);
  return 'type' in value ? String(value.type) : JSON.stringify(value);
}

function wrap(text: string): string[] {
  return text.match(new RegExp(`\\S.{0,${LINE_LENGTH - 1}}(?=\\s|$)|\\S{1,${LINE_LENGTH}}`, 'gu')) ?? [];
}
