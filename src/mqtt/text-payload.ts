import { hasChannelNames } from '../core/blocks.js';
import type { SampleBlock, StreamInfo } from '../core/types.js';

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
