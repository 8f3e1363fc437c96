import { existsSync } from 'node:fs';
import { type Document, isSeq, parseDocument as parseYaml } from 'yaml';
import { z } from 'zod';
import { MyoflowError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { parseDocument } from '../graphs/document.js';
import { readText, writeText } from '../training/text-file.js';
import type { TakeEntry } from './protocol.js';

const NEW_MANIFEST = 'version: 1\ndescription: Recorded with the myoflow workbench\nfiles: []\n';

const listSchema = z.object({
  files: z.array(
    z.object({
      path: z.string(),
      label: z.union([z.string(), z.number()]).transform(String),
      rep: z.int().min(1),
      lost: z.number().optional(),
      simulated: z.boolean().optional(),
    }),
  ),
});

/** A manifest that lists its takes one by one. Comments, and whatever else a user has added, outlast a change. */
export class TakeList {
  private constructor(
    private readonly path: string,
    private readonly document: Document,
    public takes: readonly TakeEntry[],
  ) {}

  static async read(path: string): Promise<TakeList> {
    const text = existsSync(path) ? await readText(path, LIMITS.documentBytes) : NEW_MANIFEST;
    const listed = listSchema.safeParse(parseDocument(text, path));
    const document = parseYaml(text);
    if (listed.success && isSeq(document.get('files'))) return new TakeList(path, document, listed.data.files);
    throw new MyoflowError(
      `${path}: the workbench can only add to a list of files with a path, a label and a rep each. Give another --folder.`,
    );
  }

  /** Takes `old` off the list, adds `take`, and writes the file. */
  async replace(old: readonly TakeEntry[], take?: TakeEntry): Promise<void> {
    const files = this.document.get('files');
    if (!isSeq(files)) return;
    files.flow = false;
    files.items = files.items.filter((_, position) => !old.includes(this.takes[position]));
    if (take) files.add(this.document.createNode(take, { flow: true }));
    const quoting = { defaultStringType: 'QUOTE_DOUBLE', defaultKeyType: 'PLAIN', lineWidth: 0 } as const;
    await writeText(this.path, this.document.toString(quoting));
    this.takes = [...this.takes.filter((listed) => !old.includes(listed)), ...(take ? [take] : [])];
  }
}
