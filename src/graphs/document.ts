import { isMap, isNode, isScalar, LineCounter, parseDocument as parseYaml, visit } from 'yaml';
import { causeOf, MyoflowError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { rememberOrigin } from './origin.js';

/** Reads YAML or JSON as plain data, and remembers each part's line for later messages. It never runs code. */
export function parseDocument(text: string, name: string): object {
  if (text.length > LIMITS.documentBytes) throw new MyoflowError(`${name}: larger than ${LIMITS.documentBytes} bytes`);
  const lines = new LineCounter();
  const at = (offset: number): string => `${name} line ${lines.linePos(offset).line}`;
  // A lone CR ends lines in old Mac files, and text pasted from a web page is indented with no-break spaces.
  const clean = text.replace(/\r\n?/g, '\n').replace(/[\u00a0\u202f]/g, ' ');
  const document = parseYaml(clean, { lineCounter: lines, prettyErrors: false, merge: true });

  const problem = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
  if (problem) throw new MyoflowError(`${at(problem.pos[0])}: not valid YAML or JSON: ${problem.message}`);

  // Subject 07 is a name, and would lose its zero as a number.
  visit(document, {
    Scalar(_, scalar) {
      if (/^0\d+$/.test(scalar.source ?? '')) scalar.value = scalar.source;
    },
  });

  let data: unknown;
  try {
    data = document.toJS({ maxAliasCount: LIMITS.yamlAliases });
    // An alias can make a cycle, which nothing after this could walk.
    JSON.stringify(data);
  } catch (error) {
    throw new MyoflowError(`${name}: its aliases cannot be expanded: ${causeOf(error).split('\n')[0]}`);
  }
  if (typeof data !== 'object' || data === null || Array.isArray(data)) {
    throw new MyoflowError(`${name}: ${data === null ? 'it is empty' : 'expected "key: value" pairs at the top'}`);
  }

  return rememberOrigin(data, (path) => {
    for (let depth = path.length; depth > 0; depth--) {
      const parent = document.getIn(path.slice(0, depth - 1), true);
      const part = isMap(parent)
        ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === String(path[depth - 1]))?.key
        : document.getIn(path.slice(0, depth), true);
      if (isNode(part) && part.range) return at(part.range[0]);
    }
    return name;
  });
}
