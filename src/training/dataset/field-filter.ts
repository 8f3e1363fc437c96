import { MyoflowError } from '../../core/errors.js';
import { distinct } from '../../core/natural-order.js';
import { suggest } from '../../core/suggest.js';
import type { Fields } from './clip.js';

/** Picks recordings by their fields: `{ set: 'train', rep: [1, 2] }`. Every field has to match one of its values. */
export type FieldFilter = Readonly<Record<string, string | number | readonly (string | number)[]>>;

interface Described {
  readonly fields: Fields;
  readonly label?: string;
}

/** Whether an item passes. A field that it does not have excludes nothing; a label matches by its code or its name. */
export function passes({ fields, label }: Described, filter: FieldFilter): boolean {
  return Object.entries(filter).every(
    ([field, values]) =>
      !Object.hasOwn(fields, field) ||
      [values]
        .flat()
        .some((value) => same(fields[field], String(value)) || (field === 'label' && same(label ?? '', String(value)))),
  );
}

/** Throws unless every item has the field. Returns its values. */
export function valuesOf(items: readonly Described[], field: string): string[] {
  if (items.every(({ fields }) => Object.hasOwn(fields, field)))
    return distinct(items.map(({ fields }) => fields[field]));
  const known = distinct(items.flatMap(({ fields }) => Object.keys(fields)));
  if (known.includes(field)) throw new MyoflowError(`only some of the recordings have the field "${field}"`);
  throw new MyoflowError(
    `the data has no field "${field}". ${suggest(field, known)} {${field}} in a pattern makes one.`,
  );
}

/** The items that pass. A field or a value that the data does not have at all is an error, since it is a likely slip. */
export function select<Item extends Described>(items: readonly Item[], filter: FieldFilter): Item[] {
  for (const [field, wanted] of Object.entries(filter)) {
    const values = valuesOf(items, field);
    const absent = [wanted].flat().find((value) => !items.some((item) => passes(item, { [field]: value })));
    if (absent === undefined) continue;
    const known = field === 'label' ? distinct(items.map((item) => item.label ?? item.fields.label)) : values;
    throw new MyoflowError(`nothing in the data has ${field}=${absent}. It has: ${known.slice(0, 40).join(', ')}.`);
  }
  const selected = items.filter((item) => passes(item, filter));
  if (selected.length === 0) throw new MyoflowError(`nothing in the data has ${describeFilter(filter)}`);
  return selected;
}

export function describeFilter(filter: FieldFilter): string {
  return Object.entries(filter)
    .map(([field, values]) => `${field}=${[values].flat().join(',')}`)
    .join(' and ');
}

/** `01` and `1` are one value, since people drop the zero; so are the two ways to encode an accent. */
function same(a: string, b: string): boolean {
  return a.normalize() === b.normalize() || (/^\d+$/.test(a) && /^\d+$/.test(b) && BigInt(a) === BigInt(b));
}
