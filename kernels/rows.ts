// Cuts lines of delimited text into cells and reads the numbers, straight from the bytes.

const LF: u32 = 0x0a;
const CR: u32 = 0x0d;
const TAB: u32 = 0x09;
const SPACE: u32 = 0x20;
const QUOTE: u32 = 0x22;
const MINUS: u32 = 0x2d;
const PLUS: u32 = 0x2b;

// Each is a double exactly, so one product or quotient with an exact integer is rounded correctly (Clinger 1990).
const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);

let delimiter: u32 = 0;
let decimal: u32 = 0;
let bracketed = false;

function byte(at: usize): u32 {
  return load<u8>(at);
}

function isPadding(code: u32): bool {
  if (code === SPACE || code === CR) return true;
  if (code === TAB) return delimiter !== TAB;
  return bracketed && (code === 0x28 || code === 0x29 || code === 0x5b || code === 0x5d);
}

function skipPadding(at: usize): usize {
  while (isPadding(byte(at))) at++;
  return at;
}

function endsCell(code: u32): bool {
  return code === delimiter || code === LF || (delimiter === SPACE && isPadding(code));
}

function everyByte(value: u64): u64 {
  const half = value * 0x01010101;
  return (half << 32) | half;
}

/** A bit for each of the 64 bytes from `at` that may end a plain cell. */
function cellEnds(at: usize): u64 {
  const separators = i8x16.splat(i8(delimiter));
  const controls = i8x16.splat(i8(SPACE));
  let bits: u64 = 0;
  for (let offset = 0; offset < 64; offset += 16) {
    const bytes = v128.load(at + offset);
    bits |= u64(i8x16.bitmask(v128.or(i8x16.eq(bytes, separators), i8x16.lt_u(bytes, controls)))) << offset;
  }
  return bits;
}

/**
 * Stores the bytes from `at` to `end` if they are an integer of up to eight digits. There is no branch on its sign or
 * length, which noise makes unpredictable: the digits are summed in pairs, then in fours, then all.
 */
function readInteger(at: usize, end: usize, cell: usize): bool {
  const negative = usize(byte(at) === MINUS);
  const count = end - at - negative;
  let sum = (load<u64>(at + negative) ^ inline.always(everyByte(0x30))) << (64 - 8 * u64(count));
  if (count - 1 >= 8 || ((sum + inline.always(everyByte(0x76))) | sum) & inline.always(everyByte(0x80))) return false;
  sum = ((sum * 2561) >> 8) & ((u64(0x00ff00ff) << 32) | 0x00ff00ff);
  sum = ((sum * 6553601) >> 16) & ((u64(0xffff) << 32) | 0xffff);
  sum = (sum * ((u64(10000) << 32) | 1)) >> 32;
  store<u64>(cell, reinterpret<u64>(f64(i32(sum))) | (u64(negative) << 63));
  return true;
}

/** Stores the number at `at` and returns its end, or returns 0 if it cannot be had exactly. */
function readNumber(at: usize, cell: usize): usize {
  const negative = byte(at) === MINUS;
  at += usize(negative) | usize(byte(at) === PLUS);
  let mantissa: u64 = 0;
  let digits = 0;
  let exponent = 0;
  for (; byte(at) - 0x30 < 10; at++, digits++) mantissa = mantissa * 10 + (byte(at) - 0x30);
  if (byte(at) === decimal) {
    for (at++; byte(at) - 0x30 < 10; at++, exponent--) mantissa = mantissa * 10 + (byte(at) - 0x30);
    digits -= exponent;
  }
  if (digits === 0 || digits > 19) return 0;
  if ((byte(at) | 0x20) === 0x65) {
    const sign = byte(++at) === MINUS ? -1 : 1;
    if (sign < 0 || byte(at) === PLUS) at++;
    const first = at;
    let power = 0;
    for (; byte(at) - 0x30 < 10; at++) power = power * 10 + i32(byte(at) - 0x30);
    if (at === first || at - first > 4) return 0;
    exponent += sign * power;
  }
  for (; mantissa > u64(1) << 53; mantissa /= 10, exponent++) if (mantissa % 10 !== 0) return 0;
  if (abs(exponent) > 22) return 0;
  const scale = load<f64>(POWERS + (usize(abs(exponent)) << 3));
  const value = exponent < 0 ? f64(i64(mantissa)) / scale : f64(i64(mantissa)) * scale;
  store<f64>(cell, select<f64>(-value, value, negative));
  return at;
}

function endOfText(at: usize): usize {
  let quoted = byte(at) === QUOTE;
  const opened = quoted;
  if (opened) at++;
  for (; byte(at) !== LF && (quoted || !endsCell(byte(at))); at++) if (opened && byte(at) === QUOTE) quoted = !quoted;
  return at;
}

/** `#N/A` and `#3` may be cells, and are left to the caller. */
function isComment(at: usize): bool {
  const next = byte(at + 1);
  return (byte(at) === 0x23 || byte(at) === 0x25) && next - 0x41 >= 26 && next - 0x30 >= 10;
}

function defer(list: usize, cell: i32, from: usize, to: usize): usize {
  store<i32>(list, cell);
  store<usize>(list, from, 4);
  store<usize>(list, to, 8);
  return list + 12;
}

export function setSyntax(delimiterByte: u32, decimalByte: u32, hasBrackets: bool): void {
  delimiter = delimiterByte;
  decimal = decimalByte;
  bracketed = hasBrackets;
}

/**
 * Reads the lines from `at` to `end`, the last of which ends in LF, as rows of `width` doubles. Empty rows and comments
 * are skipped. A cell that is no simple number is NaN, and is added to `deferred` as its index, start and end; so is a
 * line of another width, with the index -1. `counts` gets the rows, the deferred entries, the lines, and the start of
 * the last row.
 */
export function parseRows(at: usize, end: usize, width: i32, cells: usize, deferred: usize, counts: usize): void {
  const separator = delimiter;
  const spaced = separator === SPACE;
  let list = deferred;
  let rows = 0;
  let lines = 0;
  for (; at < end; at++, lines++) {
    const lineStart = at;
    const listStart = list;
    if (isComment(at)) {
      while (byte(at) !== LF) at++;
      continue;
    }
    let column = 0;
    let cell = cells + (usize(rows * width) << 3);
    // As long as cells are plain integers, their ends are found together, so that no cell waits for the one before.
    for (let base = at, ends: u64 = inline.always(cellEnds(at)); column < width; ends &= ends - 1) {
      if (ends === 0) {
        base += 64;
        ends = inline.always(cellEnds(base));
      }
      const stop = base + usize(ctz(ends));
      if (!inline.always(readInteger(at, stop, cell))) break;
      if (byte(stop) !== separator) {
        const lineEnd = stop + usize(byte(stop) === CR);
        if (byte(lineEnd) !== LF) break;
        column++;
        at = lineEnd;
        break;
      }
      column++;
      cell += 8;
      at = stop + 1;
    }
    let lastFilled = column - 1;
    for (const isDone = byte(at) === LF && column > 0 && byte(at - 1) !== separator; !isDone; cell += 8, at++) {
      const from = inline.always(skipPadding(at));
      at = from;
      if (spaced && byte(at) === LF) break;
      let stop = column < width ? inline.always(readNumber(from, cell)) : 0;
      if (stop !== 0 && !spaced && byte(stop) !== separator) stop = skipPadding(stop);
      if (stop !== 0 && inline.always(endsCell(byte(stop)))) {
        at = stop;
        lastFilled = column;
      } else {
        at = endOfText(from);
        const emptyQuotes = byte(from) === QUOTE && byte(from + 1) === QUOTE && skipPadding(from + 2) >= at;
        if (at > from && !emptyQuotes) lastFilled = column;
        if (column < width) {
          store<f64>(cell, f64.NaN);
          list = defer(list, rows * width + column, from, at);
        }
      }
      column++;
      if (byte(at) === LF) break;
    }
    if (lastFilled < 0) list = listStart;
    else if (column < width || lastFilled >= width) list = defer(listStart, -1, lineStart, at);
    else {
      rows++;
      store<usize>(counts, lineStart, 12);
    }
  }
  store<i32>(counts, rows);
  store<i32>(counts, i32(list - deferred) / 12, 4);
  store<i32>(counts, lines, 8);
}
