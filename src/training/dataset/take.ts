import type { ReadOptions } from '../../sources/files/recording.js';
import type { Fields } from './clip.js';

export interface TakeFile {
  readonly path: string;
  readonly options: ReadOptions;
  /** Takes one stream of the file, and names it. Without this, all of its streams are taken as they are. */
  readonly stream?: { readonly name: string; readonly from?: string };
}

/** The files of one recording, before they are read. */
export interface Take {
  readonly files: readonly TakeFile[];
  readonly fields: Fields;
  /** The name of the class, where `fields.label` is only its code. */
  readonly className?: string;
}

/** Where the recordings of a data set are, and what their labels mean. */
export interface Listing {
  readonly takes: readonly Take[];
  /** New names for labels; false marks signal that belongs to no class. */
  readonly labels?: Readonly<Record<string, string | false>>;
  readonly rest?: string;
}
