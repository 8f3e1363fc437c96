import fc from 'fast-check';
import { onTestFinished } from 'vitest';

/** Each sample of one stream as `[index, ...values]`. */
export function samplesOf(blocks, name = blocks[0]?.stream.name) {
  return blocks
    .filter(({ stream }) => stream.name === name)
    .flatMap(({ stream, start, length, data }) => {
      const width = stream.channels.length;
      return Array.from({ length }, (_, i) => [start + i, ...data.subarray(i * width, (i + 1) * width)]);
    });
}

export const range = (length) => Array.from({ length }, (_, i) => i);

export const chunkSizes = fc.array(fc.integer({ min: 1, max: 80 }), { minLength: 1 });

/** The blocks from feeding a decoder in chunks of these sizes, in turn. */
export function decode(decoder, input, sizes = [Number.POSITIVE_INFINITY]) {
  const bytes = Buffer.from(input);
  const blocks = [];
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const end = at + sizes[turn % sizes.length];
    blocks.push(...decoder.push(bytes.subarray(at, end)));
    at = end;
  }
  return [...blocks, ...decoder.end()];
}

/** Subscribes to what `make` builds from a notice handler, until the test ends, and keeps all that happens. */
export function watch(make) {
  const notices = [];
  const seen = {
    items: [],
    error: undefined,
    complete: false,
    notices: (type) => notices.filter((notice) => notice.type === type),
    samples: (name?) => samplesOf(seen.items, name),
    stop: () => subscription.unsubscribe(),
  };
  const subscription = make((notice) => notices.push(notice)).subscribe({
    next: (item) => seen.items.push(item),
    error: (error) => Object.assign(seen, { error }),
    complete: () => Object.assign(seen, { complete: true }),
  });
  onTestFinished(seen.stop);
  return seen;
}
