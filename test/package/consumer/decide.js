// Runs as it is in Node.js, and bundled in a browser.
import { parseModel, predict, sampleBlock, streamInfo } from 'myoflow';
import { lastValueFrom, map, of, toArray } from 'rxjs';

export function decide({ model, stream, rows }) {
  return lastValueFrom(
    of(sampleBlock(streamInfo(stream), 0, rows)).pipe(
      predict(parseModel(model)),
      map(({ seq, t, label, probabilities }) => ({ seq, t, label, probabilities: [...probabilities] })),
      toArray(),
    ),
  );
}
