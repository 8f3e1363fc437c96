import { z } from 'zod';
import type { WeightShape } from '../../math/neural/parameters.js';
import { type NetworkSizes, networkFault, type SavedNetwork } from '../../math/neural/saved-network.js';
import { numbersSchema } from './learned.js';

export const layersSchema = z.array(z.int().min(1).max(2048)).min(1).max(8);
export const epochsSchema = z.int().min(1).max(100_000);

/** The fields of every saved network. */
export const networkSchema = z.strictObject({
  columns: z.int().min(1),
  layers: layersSchema,
  classes: z.int().min(1),
  mean: numbersSchema,
  gain: numbersSchema,
  weights: z.base64('expected base64'),
});

/** A check that the numbers of a saved network fit the sizes that it states. */
export function consistentWith(shapesOf: (sizes: NetworkSizes) => WeightShape[]): z.core.$ZodCheck<SavedNetwork> {
  return z.check<SavedNetwork>(({ value, issues }) => {
    const message = issues.length === 0 && networkFault(value, shapesOf(value));
    if (message) issues.push({ code: 'custom', message, input: value });
  });
}

export function networkSize({ columns, classes }: SavedNetwork): { features: number; classes: number } {
  return { features: columns, classes };
}
