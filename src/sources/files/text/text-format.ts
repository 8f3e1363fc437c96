import type { RecordingReader } from '../recording.js';
import type { Layout } from './layout.js';
import type { TablePlan } from './plan.js';
import type { Head, TextSource } from './text-source.js';

/** A text format that is not a plain table. It returns undefined for a text that is not its own. */
export type TextFormat = (source: TextSource, head: Head) => Promise<RecordingReader | undefined> | undefined;

/** A tool that writes a plain table. It says what the columns are, or returns undefined for a table not its own. */
export type TableFormat = (layout: Layout, source: TextSource) => TablePlan | undefined;
