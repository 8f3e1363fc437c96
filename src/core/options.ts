import { z } from 'zod';
import { DURATION, type Duration } from './duration.js';
import { MyoflowError } from './errors.js';
import { suggest } from './suggest.js';

const NEEDS_UNIT = 'expected a duration with its unit, such as 150ms or 2s';

export const durationSchema = z.string(NEEDS_UNIT).regex(DURATION, NEEDS_UNIT) as z.ZodType<Duration, Duration>;

/** A mistake in one option, which keeps the option's path so that a file's reader can add the line. */
export class OptionError extends MyoflowError {
  constructor(
    readonly path: readonly PropertyKey[],
    message: string,
  ) {
    super(message);
  }
}

/** Checks options against their schema and fills in the defaults. `owner` starts the message of a mistake. */
export function parseOptions<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  owner: string,
): z.output<Schema> {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  // A misspelt name also shows up as a missing one; the misspelling is the cause.
  const issue = result.error.issues.find(({ code }) => code === 'unrecognized_keys') ?? result.error.issues[0];
  const path = issue.code === 'unrecognized_keys' ? [...issue.path, issue.keys[0]] : issue.path;
  throw new OptionError(path, `${owner}: ${explain(issue, schema)}`);
}

/** The flag that stands for an option: `--time-column` for `timeColumn`. */
export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

function explain(issue: z.core.$ZodIssue, schema: z.ZodType): string {
  const name = z.core.toDotPath(issue.path);
  if (issue.code === 'unrecognized_keys') {
    const known = issue.path.length === 0 && schema instanceof z.ZodObject ? Object.keys(schema.shape) : undefined;
    const unknown = `unknown option "${issue.keys[0]}"${name && ` in ${name}`}.`;
    return known ? `${unknown} ${suggest(issue.keys[0], known)}` : unknown;
  }
  if (issue.code === 'custom') return name ? `${name}: ${issue.message}` : issue.message;
  if (issue.input === undefined && name) return `"${name}" is missing`;
  const found = typeof issue.input === 'number' ? String(issue.input) : (JSON.stringify(issue.input) ?? 'nothing');
  const expected = issue.message.replace(/^[A-Z][a-z ]+: /, '').replace(/, received \w+$/, '');
  return `${name ? `"${name}" is` : 'found'} ${found.length > 60 ? `${found.slice(0, 60)}...` : found}; ${expected}`;
}
