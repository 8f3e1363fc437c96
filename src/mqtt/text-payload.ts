import { hasChannelNames } from '../core/blocks.js';
import type { NoticeOptions } from '../core/notices.js';
import type { SampleBlock, StreamInfo } from '../core/types.js';

/** The most signal that text marks as missing. A restart is marked as this much too. */
const LONGEST_GAP_SECONDS = 60;
const GAP_MESSAGE_VALUES = 8192;

/** Each sample as its values with commas between, in digits that read back exactly. */
export function textRows({ stream, length, data }: SampleBlock, missing: string): string[] {
  const width = stream.channels.length;
  const digits = (value: number): string => (Object.is(value, -0) ? '-0' : String(value));
  return Array.from({ length }, (_, i) =>
    Array.from(data.subarray(i * width, (i + 1) * width), (value) =>
      Number.isFinite(value) ? digits(value) : missing,
    ).join(','),
  );
}

/** Writes a block as a microcontroller would print it. */
export function encodeText(block: SampleBlock): string {
  return `${textRows(block, 'nan').join('\n')}\n`;
}

/** The line that names the channels; empty if they have no names, or ones that could be taken for values. */
export function textHeader(stream: StreamInfo): string {
  const printable = stream.channels.every((name) => /^(?!(nan|inf|infinity|ovf)$)\p{L}[^,;:\p{Cc}]*$/iu.test(name));
  return hasChannelNames(stream) && printable ? `${stream.channels.join(',')},\n` : '';
}

/**
 * Text has no index, so a gap is a line of `nan` for each missing sample. These are the lines between `end`, the index
 * that was reached, and a block, in pieces that fit a message. A jump that they cannot show gets a warning.
 */
export function* gapLines(
  { stream, start }: SampleBlock,
  end: number | undefined,
  { name, onNotice }: NoticeOptions & { readonly name: string },
): Generator<string> {
  const gap = start - (end ?? 0);
  if (gap === 0) return;
  const longest = Math.ceil(LONGEST_GAP_SECONDS * stream.rate);
  const marked = end === undefined ? 0 : gap < 0 ? longest : Math.min(gap, longest);
  if (marked !== gap) {
    const message = `${name}: text cannot carry the jump to sample ${start}, so later times differ`;
    onNotice?.({ type: 'warning', message });
  }
  const line = `${stream.channels.map(() => 'nan').join(',')}\n`;
  const most = Math.floor(GAP_MESSAGE_VALUES / stream.channels.length);
  for (let left = marked; left > 0; left -= most) yield line.repeat(Math.min(left, most));
}
