/** How one number is stored. */
export interface NumberType {
  readonly bytes: number;
  read(view: DataView, offset: number): number;
}

type Read = (view: DataView, offset: number, littleEndian: boolean) => number;

/** By NumPy's codes: the kind (signed, unsigned or float), then the size in bytes. */
const READERS = {
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i3: (view, at, little) =>
    little
      ? (view.getInt8(at + 2) << 16) | view.getUint16(at, true)
      : (view.getInt8(at) << 16) | view.getUint16(at + 1, false),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  f2: (view, at, little) => halfFloat(view.getUint16(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
} satisfies Record<string, Read>;

export type NumberCode = keyof typeof READERS;

export function isNumberCode(code: string): code is NumberCode {
  return Object.hasOwn(READERS, code);
}

export function numberType(code: NumberCode, littleEndian = true): NumberType {
  const read: Read = READERS[code];
  return { bytes: Number(code[1]), read: (view, offset) => read(view, offset, littleEndian) };
}

/** IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction. */
function halfFloat(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  if (exponent === 0x1f) return fraction === 0 ? sign * Infinity : Number.NaN;
  return exponent === 0 ? sign * fraction * 2 ** -24 : sign * (1024 + fraction) * 2 ** (exponent - 25);
}
