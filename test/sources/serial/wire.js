// What each device puts on the wire, written from its maker's description and not from the decoders.

/** The value of channel `c` in sample `i`, below `range`. */
export function level(i, c, range) {
  return (i * 7919 + c * 104_729 + i * i * 31) % range;
}

export function row(i, channels, range) {
  return Array.from({ length: channels }, (_, c) => level(i, c, range));
}

export function cytonRow(i) {
  return row(i * 1013, 8, 2 ** 24).map((value) => value - 2 ** 23);
}

export function cytonPacket(i, auxiliary = [0, 0, 0, 0, 0, 0], stop = 0xc0) {
  const values = cytonRow(i).flatMap((value) => [value >> 16, value >> 8, value]);
  return Buffer.from([0xa0, i, ...values, ...auxiliary, stop]);
}

export function bitalinoRow(i, channels) {
  return row(i, channels, 1024).map((value, c) => (c < 4 ? value : value % 64));
}

export function bitalinoFrame(i, channels) {
  const binary = (value, size) => value.toString(2).padStart(size, '0');
  const values = bitalinoRow(i, channels).map((value, c) => binary(value, c < 4 ? 10 : 6));
  const size = [3, 4, 6, 7, 8, 8][channels - 1];
  const bytes = `${binary(i % 16, 4)}00001010${values.join('')}`
    .padEnd(8 * size, '0')
    .match(/.{8}/g)
    .reverse();
  let remainder = BigInt(`0b${bytes.join('')}`);
  while (remainder > 15n) remainder ^= 0b10011n << BigInt(remainder.toString(2).length - 5);
  const frame = Buffer.from(bytes.map((byte) => Number.parseInt(byte, 2)));
  frame[size - 1] |= Number(remainder);
  return frame;
}

export function spikerFrame(i, channels) {
  const frame = Buffer.from(row(i, channels, 2 ** 14).flatMap((value) => [value >> 7, value & 0x7f]));
  frame[0] |= 0x80;
  return frame;
}

export function spikerMessage(text) {
  return Buffer.from([255, 255, 1, 1, 128, 255, ...Buffer.from(text), 255, 255, 1, 1, 129, 255]);
}

export const FRAME_LAYOUT = { sync: 'A55A', type: 'uint16', order: 'big', counter: 'uint8', checksum: 'sum8' };

export function describedFrame(i) {
  const body = [i % 256, ...row(i, 3, 65_536).flatMap((value) => [value >> 8, value & 255])];
  return Buffer.from([0xa5, 0x5a, ...body, body.reduce((sum, byte) => sum + byte)]);
}
