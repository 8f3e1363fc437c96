import { MyoflowError } from '../core/errors.js';
import type { StreamInfo } from '../core/types.js';
import type { Shape } from '../nodes/definition.js';
import type { Graph } from './graph.js';
import { explicitGraph, outputOf, type Plan } from './plan.js';
import { checkShapes } from './shapes.js';
import type { Learned } from './wire.js';

/** A trained graph. It comes from `train`, `loadModel` or `parseModel`. */
export interface Model {
  /** With every name, input and option spelled out. */
  readonly graph: Graph;
  /** The streams that it expects. */
  readonly streams: readonly StreamInfo[];
  readonly labels: readonly string[];
  /** The label of the rest class, if there is one. */
  readonly rest?: string;
  /** What each node learned, by the node's name. */
  readonly learned: Learned;
}

// A plan holds code (the nodes' definitions), so it stays out of the model's own data.
const plans = new WeakMap<Model, Plan>();

export function createModel(plan: Plan, parts: Omit<Model, 'graph'>): Model {
  const model = { graph: explicitGraph(plan), ...parts };
  plans.set(model, plan);
  return model;
}

export function planOf(model: Model): Plan {
  const plan = plans.get(model);
  if (!plan) throw new MyoflowError('this is not a model from train, loadModel or parseModel. Is an await missing?');
  return plan;
}

const timings = new WeakMap<Model, NonNullable<Shape['timing']>>();

/** The seconds of signal in each of a model's windows, and from one decision to the next. */
export function timingOf(model: Model): NonNullable<Shape['timing']> {
  const plan = planOf(model);
  const timing = timings.get(model) ??
    checkShapes(plan, model.streams).get(outputOf(plan).name)?.timing ?? { length: 0, step: 0 };
  timings.set(model, timing);
  return timing;
}
