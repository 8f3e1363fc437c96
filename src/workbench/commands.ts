import { z } from 'zod';
import { MyoflowError } from '../core/errors.js';

const label = z
  .string()
  .trim()
  .min(1, 'a movement needs a name')
  .max(40, "a movement's name has at most 40 characters")
  .regex(/^[^\p{Cc}\p{Cs}]*$/u, "a movement's name cannot hold control characters")
  // A manifest does not tell one kind of space from another.
  .transform((name) => name.replace(/\s+/g, ' '));

const takeSchema = z.strictObject({ label, rep: z.int().min(1) });

const commandSchema = z.discriminatedUnion('type', [
  z.strictObject({
    type: z.literal('record'),
    /** In order. One that the data set has already is redone. */
    takes: z.array(takeSchema).min(1, 'there is nothing to record').max(1000, 'record at most 1000 takes at a time'),
    holdSeconds: z.number().min(1).max(30),
    restSeconds: z.number().min(1).max(60),
  }),
  z.strictObject({ type: z.literal('stop') }),
  z.strictObject({ type: z.literal('remove'), label: z.string() }),
  z.strictObject({ type: z.literal('train'), graph: z.string() }),
  z.strictObject({ type: z.literal('cancel') }),
  z.strictObject({ type: z.literal('save') }),
  z.strictObject({ type: z.literal('reconnect') }),
]);

/** What the page can ask for. */
export type Command = z.output<typeof commandSchema>;

export type RecordCommand = Extract<Command, { type: 'record' }>;

export type TakeName = z.output<typeof takeSchema>;

export function parseCommand(text: string): Command {
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch {
    throw new MyoflowError('the command is not JSON');
  }
  const parsed = commandSchema.safeParse(data);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new MyoflowError(path[0] === 'takes' || path.length === 0 ? message : `${path.join('.')}: ${message}`);
}
