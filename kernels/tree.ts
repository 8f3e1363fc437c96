// The search for a decision tree's best split. Rows are whole numbers, and so are features, which come as ranks.
// All pointers are byte addresses of i32, unless said otherwise.

/** Up to this many rows, insertion beats a radix sort. */
const FEW: usize = 20;
const MOST_DIGIT_BITS = 11;
const BUCKETS = memory.data(4 << MOST_DIGIT_BITS);

/** For each row, its class in the low 16 bits and how often it was drawn in the high 16. */
let tags: usize = 0;
/** Two lists of 8 bytes a row: the rank, then the tag. */
let entries: usize = 0;
let spare: usize = 0;
/** The weight of each class in the node, and on the left of a split. */
let totals: usize = 0;
let lefts: usize = 0;
let classes: usize = 0;
let totalWeight: i32 = 0;
let totalSquares: i64 = 0;

let bestPurity: f64 = 0;
let bestBelow: i32 = 0;
let bestAbove: i32 = 0;

export function layOut(tagsAt: usize, entriesAt: usize, rows: usize, totalsAt: usize, classCount: usize): void {
  tags = tagsAt;
  entries = entriesAt;
  spare = entriesAt + rows * 8;
  totals = totalsAt;
  lefts = totalsAt + classCount * 4;
  classes = classCount;
}

/** Starts on a node, and counts its classes. Returns its only class, or -1 if it has several. */
export function enter(rows: usize, count: usize): i32 {
  for (let k: usize = 0; k < classes; k++) store<i32>(totals + k * 4, 0);
  for (let i: usize = 0; i < count; i++) {
    const tag = load<u32>(tags + load<u32>(rows + i * 4) * 4);
    const at = totals + (tag & 0xffff) * 4;
    store<u32>(at, load<u32>(at) + (tag >> 16));
  }
  totalWeight = 0;
  totalSquares = 0;
  bestPurity = 0;
  let only = -1;
  for (let k: usize = 0; k < classes; k++) {
    const weight = load<i32>(totals + k * 4);
    if (weight > 0) only = totalWeight === 0 ? <i32>k : -1;
    totalWeight += weight;
    totalSquares += <i64>weight * weight;
  }
  return only;
}

function insertionSort(count: usize): void {
  for (let i: usize = 1; i < count; i++) {
    const entry = load<u64>(entries + i * 8);
    let at = entries + i * 8;
    for (; at > entries && load<u32>(at - 8) > <u32>entry; at -= 8) store<u64>(at, load<u64>(at - 8));
    store<u64>(at, entry);
  }
}

/** Sorts by rank, lowest digit first. A digit has about as many values as there are rows. */
function radixSort(count: usize, least: u32, most: u32): void {
  const bits: u32 = 32 - clz(most - least);
  const widest = min<u32>(MOST_DIGIT_BITS, 33 - clz(<u32>count));
  const passes = (bits + widest - 1) / widest;
  const digitBits = (bits + passes - 1) / passes;
  const mask = ((<u32>1) << digitBits) - 1;
  for (let shift: u32 = 0; shift < bits; shift += digitBits) {
    const from = entries;
    const to = spare;
    const end = from + count * 8;
    for (let digit: u32 = 0; digit <= mask; digit += 4) v128.store(BUCKETS + digit * 4, i32x4.splat(0));
    for (let at = from; at < end; at += 8) {
      const bucket = BUCKETS + (((load<u32>(at) - least) >> shift) & mask) * 4;
      store<u32>(bucket, load<u32>(bucket) + 8);
    }
    for (let digit: u32 = 0, next = <u32>to; digit <= mask; digit++) {
      const bytes = load<u32>(BUCKETS + digit * 4);
      store<u32>(BUCKETS + digit * 4, next);
      next += bytes;
    }
    for (let at = from; at < end; at += 8) {
      const entry = load<u64>(at);
      const bucket = BUCKETS + (((<u32>entry - least) >> shift) & mask) * 4;
      const place = load<u32>(bucket);
      store<u64>(place, entry);
      store<u32>(bucket, place + 8);
    }
    entries = to;
    spare = from;
  }
}

/**
 * Tries every cut of the sorted entries. Gini impurity is least where each side's squared class weights over its
 * whole weight sum to the most, and those squares change by little from one cut to the next.
 */
function scan(count: usize): bool {
  const total = totals;
  const left = lefts;
  for (let k: usize = 0; k < classes; k++) store<i32>(left + k * 4, 0);
  let leftWeight = 0;
  let leftSquares: i64 = 0;
  let rightSquares = totalSquares;
  let best = bestPurity;
  let cut: usize = 0;
  for (let at = entries, last = at + count * 8 - 8; at < last; at += 8) {
    const tag = load<u32>(at, 4);
    const weight = <i32>(tag >> 16);
    const k = (tag & 0xffff) * 4;
    const before = load<i32>(left + k);
    store<i32>(left + k, before + weight);
    leftSquares += <i64>weight * (2 * before + weight);
    rightSquares -= <i64>weight * (2 * (load<i32>(total + k) - before) - weight);
    leftWeight += weight;
    const onLeft = <f64>leftWeight;
    const onRight = <f64>(totalWeight - leftWeight);
    const numerator = <f64>leftSquares * onRight + <f64>rightSquares * onLeft;
    if (<i32>(numerator > best * onLeft * onRight) & <i32>(load<u32>(at) !== load<u32>(at, 8))) {
      best = numerator / (onLeft * onRight);
      cut = at;
    }
  }
  if (cut === 0) return false;
  bestPurity = best;
  bestBelow = load<i32>(cut);
  bestAbove = load<i32>(cut, 8);
  return true;
}

/** Tries one feature on the node. Returns -1 if it is constant there, 1 if it has the best split so far, or else 0. */
export function tryFeature(ranks: usize, rows: usize, count: usize): i32 {
  const list = entries;
  let least = u32.MAX_VALUE;
  let most: u32 = 0;
  for (let i: usize = 0; i < count; i++) {
    const row = load<u32>(rows + i * 4) * 4;
    const rank = load<u32>(ranks + row);
    store<u32>(list + i * 8, rank);
    store<u32>(list + i * 8, load<u32>(tags + row), 4);
    least = min(least, rank);
    most = max(most, rank);
  }
  if (least === most) return -1;
  if (count <= FEW) insertionSort(count);
  else radixSort(count, least, most);
  return <i32>scan(count);
}

/** The ranks on either side of the best split. */
export function rankBelow(): i32 {
  return bestBelow;
}

export function rankAbove(): i32 {
  return bestAbove;
}

/** Puts the rows on the left of the best split first, and returns how many they are. */
export function partition(ranks: usize, rows: usize, count: usize): usize {
  let left: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const row = load<u32>(rows + i * 4);
    store<u32>(rows + i * 4, load<u32>(rows + left * 4));
    store<u32>(rows + left * 4, row);
    left += <usize>(load<i32>(ranks + row * 4) <= bestBelow);
  }
  return left;
}
