import { z } from 'zod';
import { MyoflowError } from '../../core/errors.js';
import { fitLstm, lstmScorer, type SavedLstm } from '../../math/neural/lstm.js';
import { lstmShapes } from '../../math/neural/lstm-network.js';
import { defineClassifier } from './definition.js';
import { consistentWith, epochsSchema, layersSchema, networkSchema, networkSize } from './network.js';

const sequenceLengthSchema = z.int().min(1).max(256);

/** An LSTM over the last few windows: `lstm()`, or `lstm({ layers: [64, 64], sequenceLength: 6 })`. */
export const lstm = defineClassifier({
  type: 'lstm',
  summary: 'A long short-term memory network that decides from the current window and the few before it.',
  options: z.strictObject({
    layers: layersSchema.default([192]).describe('The units in each LSTM layer.'),
    sequenceLength: sequenceLengthSchema.default(3).describe('How many windows it reads, the current one included.'),
    dropout: z
      .number()
      .min(0)
      .max(0.95)
      .default(0.25)
      .describe("The share of each layer's outputs dropped in training."),
    epochs: epochsSchema.default(30).describe('Passes over the training data.'),
  }),
  learned: networkSchema
    .extend({ sequenceLength: sequenceLengthSchema })
    .check(consistentWith(lstmShapes)) as z.ZodType<SavedLstm>,
  fit: fitLstm,
  scorer(learned, { sequenceLength }) {
    // `pastWindows` goes by the option, so an edited model file would misstate how far back decisions reach.
    if (sequenceLength !== learned.sequenceLength) {
      throw new MyoflowError(
        `lstm: sequenceLength is ${sequenceLength}, but the network was trained with ${learned.sequenceLength}. Train it again.`,
      );
    }
    return lstmScorer(learned);
  },
  size: (learned) => networkSize(learned),
  pastWindows: ({ sequenceLength }) => sequenceLength - 1,
});
