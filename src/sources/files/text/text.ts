import { sampleBlock, streamInfo } from '../../../core/blocks.js';
import { MyoflowError } from '../../../core/errors.js';
import type { SampleBlock } from '../../../core/types.js';
import type { FileFormat } from '../recording.js';

/** Plain comma-separated numbers. */
export const text: FileFormat = {
  matches: (head) => !head.includes(0),
  async open(input, options) {
    const rate = options.rate ?? options.fallbackRate;
    if (rate === undefined) throw new MyoflowError('it states no rate. Give it with --rate.');
    const first = Buffer.from(input.head).toString().split('\n', 1)[0].trim().split(',');
    const named = first.some((cell) => Number.isNaN(Number(cell)));
    const stream = streamInfo({ rate, channels: named ? first : first.length });
    async function* read(): AsyncGenerator<SampleBlock> {
      let rest = '';
      let start = named ? -1 : 0;
      for await (const chunk of input.chunks()) {
        const lines = (rest + Buffer.from(chunk).toString()).split('\n');
        rest = lines.pop() ?? '';
        const rows = lines.slice(start < 0 ? 1 : 0).map((line) => line.split(',').map(Number));
        start = Math.max(start, 0);
        if (rows.length > 0) yield sampleBlock(stream, start, rows);
        start += rows.length;
      }
      if (rest) yield sampleBlock(stream, start, [rest.split(',').map(Number)]);
    }
    return { format: 'delimited text', streams: [stream], notes: [], read };
  },
};
