import type { LabelMark } from '../../recording.js';
import { type Annotation, addLabel, marksOf } from '../annotations.js';
import type { ByteSource } from '../byte-source.js';
import { readSamples } from './samples.js';
import type { StreamHeader } from './stream-header.js';
import type { XdfStream } from './survey.js';

const MARKERS = /marker|event|trigger|^stim/i;

export function isMarkers({ type, kind, name, nominalRate }: StreamHeader): boolean {
  return !type || MARKERS.test(kind) || (nominalRate === 0 && MARKERS.test(name));
}

/** Each marker is the label until the next. An empty one ends the label before it. */
export async function readMarkers(
  file: ByteSource,
  stream: XdfStream,
  secondsAt: (time: number) => number,
): Promise<LabelMark[]> {
  const { type, nominalRate } = stream.header;
  const events: Annotation[] = [];
  for await (const { times, values, texts, earlier } of readSamples(file, stream, [0])) {
    times.forEach((time, i) => {
      // A trigger line that is sampled all the time reads 0 between its pulses.
      if (type && (!Number.isFinite(values[i]) || (nominalRate > 0 && values[i] === 0))) return;
      const text = type ? `${values[i]}` : texts[i].trim() || null;
      const onset = secondsAt(time + stream.clock.offsetAt(time, earlier));
      const previous = events.at(-1);
      if (text === previous?.text || !Number.isSafeInteger(Math.round(onset))) return;
      addLabel(events, { onset: Math.max(onset, previous?.onset ?? 0), duration: 0, text });
    });
  }
  return marksOf(events);
}
