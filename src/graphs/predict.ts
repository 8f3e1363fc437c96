import type { OperatorFunction } from 'rxjs';
import { MyoflowError } from '../core/errors.js';
import type { Decision, SampleBlock, StreamInfo } from '../core/types.js';
import { type Adapter, routeStream } from './match-streams.js';
import { type Model, planOf } from './model.js';
import { type WireOptions, wire } from './wire.js';

export type PredictOptions = Pick<WireOptions, 'onItem'>;

/**
 * Turns samples into decisions with a trained model. A model of one stream takes it under any name; a model of several
 * takes their blocks merged, in any order, and tells them apart by name. Another rate or other channels are an error.
 *
 * ```ts
 * serialSource({ path: '/dev/ttyUSB0', rate: 1000 }).pipe(predict(model));
 * ```
 */
export function predict(model: Model, { onItem }: PredictOptions = {}): OperatorFunction<SampleBlock, Decision> {
  return wireModel(model, { onItem });
}

/** `predict`, with all the ways to watch a graph. */
export function wireModel(model: Model, watchers: Omit<WireOptions, 'route'>): OperatorFunction<SampleBlock, Decision> {
  const route = (found: StreamInfo): Adapter[] => {
    const adapters = routeStream(found, model.streams, 'the model');
    if (adapters.length > 0) return adapters;
    const names = model.streams.map(({ name }) => name).join(', ');
    throw new MyoflowError(
      `stream "${found.name}" is none of the model's (${names}). Give its source one of these names.`,
    );
  };
  return wire(planOf(model), model.learned, { ...watchers, route }) as OperatorFunction<SampleBlock, Decision>;
}
