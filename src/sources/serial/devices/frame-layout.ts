import { z } from 'zod';

const NEEDS_HEX = 'expected bytes in hexadecimal, such as A55A';
const hex = z.string(NEEDS_HEX).regex(/^([0-9a-f]{2}){1,64}$/i, NEEDS_HEX);

/** A frame is, in this order: the sync bytes, the counter, a value for each channel, the padding, the checksum. */
export const frameLayoutSchema = z.strictObject({
  /** The bytes that start every frame, in hexadecimal. */
  sync: hex,
  type: z.enum(['int8', 'uint8', 'int16', 'uint16', 'int24', 'uint24', 'int32', 'uint32', 'float32', 'float64']),
  /** Of the values and the counter; `little` by default. */
  order: z.enum(['little', 'big']).optional(),
  counter: z.enum(['uint8', 'uint16']).optional(),
  /** How many bytes after the values are ignored. */
  padding: z.int().min(0).max(1024).optional(),
  /** One byte, over all between the sync bytes and itself. */
  checksum: z.enum(['sum8', 'xor8', 'crc8']).optional(),
  /** Commands, in hexadecimal. */
  start: hex.optional(),
  stop: hex.optional(),
});

export type FrameLayout = z.input<typeof frameLayoutSchema>;
