import type { SampleBlock } from '../../core/types.js';
import { readFields } from '../text-fields.js';
import { TextLineDecoder, type TextLineOptions } from '../text-lines.js';

const [TAB, LF, CR, SPACE, MINUS, NINE] = Array.from('\t\n\r -9', (character) => character.charCodeAt(0));
const LINE_END = Uint8Array.of(LF);
const LONGEST_HEADER = 1 << 16;

/** Samples with no index of their own, and how many are missing just before them. */
export interface TextPart {
  readonly block: SampleBlock;
  readonly gap: number;
}

/** Whether any line of a message consists of numbers. */
export function hasNumberLine(bytes: Uint8Array): boolean {
  let from = 0;
  for (let at = 0; at <= bytes.length; at++) {
    if (at < bytes.length && bytes[at] !== LF && bytes[at] !== CR) continue;
    if (at > from && typeof readFields(bytes, from, at) !== 'string') return true;
    from = at + 1;
  }
  return false;
}

/** Reads messages of printed lines. The end of a message ends its last line. */
export class TextMessages {
  private lines: TextLineDecoder;
  private end = 0;
  private header: Uint8Array | undefined;
  private fruitless = 0;

  constructor(private readonly options: TextLineOptions) {
    this.lines = new TextLineDecoder(options);
  }

  /** The samples of a message, or why it is garbage. Throws if lines keep having the wrong shape. */
  push(bytes: Uint8Array): TextPart[] | string {
    const isUsual = this.lines.stream && bytes[0] >= MINUS && bytes[0] <= NINE && isPrintable(bytes);
    if (!isUsual && !hasNumberLine(bytes)) {
      if (!isPrintable(bytes)) return 'it is not text, JSON or a binary block';
      // Once samples flow, an unreadable line is a lost sample, as on a serial port. Before, it may name the channels.
      if (!this.lines.stream) {
        if (bytes.length <= LONGEST_HEADER) this.header = Buffer.concat([bytes, LINE_END]);
        return 'it has no line of numbers';
      }
    }
    const parts: TextPart[] = [];
    try {
      if (this.header) this.read(this.header, parts);
      this.header = undefined;
      this.read(bytes, parts);
      this.read(LINE_END, parts);
    } catch (error) {
      // However many lines it has, one bad message is not yet a steady fault.
      if (this.fruitless > 0) throw error;
      this.lines = new TextLineDecoder({
        ...this.options,
        channels: this.lines.stream?.channels ?? this.options.channels,
      });
      this.end = 0;
      this.fruitless = 1;
      return 'its lines do not fit the stream';
    }
    this.fruitless = parts.length > 0 ? 0 : this.fruitless + 1;
    return parts;
  }

  private read(bytes: Uint8Array, parts: TextPart[]): void {
    for (const block of this.lines.push(bytes)) {
      parts.push({ block, gap: block.start - this.end });
      this.end = block.start + block.length;
    }
  }
}

function isPrintable(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte < SPACE && byte !== LF && byte !== CR && byte !== TAB) return false;
  }
  return true;
}
