// Trains a two-class support vector machine by sequential minimal optimisation, with the second-order choice of pairs
// (Fan, Chen and Lin). Points that look settled are set aside, and checked again at the end.
// All pointers are byte addresses.
import { distances, dots, exponentials } from './row-table';

/** The largest violation of the optimality conditions that is accepted, as in scikit-learn. */
const TOLERANCE = 1e-3;
/** Stands in for the curvature between two equal points. */
const LEAST_CURVATURE = 1e-12;
const STEPS_BETWEEN_SHRINKING = 10;

// The record of a point. Its gradient is its sign less its decision value without the bias, and is kept up to date
// only while it is active. A bar is 0, or the infinity that keeps a point at a bound from being chosen, with no branch.
const GRADIENT = 0;
const RISE_BAR = 8;
const FALL_BAR = 16;
const OWN_KERNEL = 24;
/** u32: the point's number times 8, which is its place in every list of f64. */
const PLACE = 32;
/** u32: the address of its row of kernel values, or 0. */
const CACHED = 36;
const RECORD_BYTES: usize = 40;

let vectors: usize = 0;
let stride: usize = 0;
let count: usize = 0;
let positives: usize = 0;
let cost: f64 = 0;
/** 0 for the linear kernel. */
let gamma: f64 = 0;
let weights: usize = 0;
let records: usize = 0;
let zeros: usize = 0;

/** Addresses of records. */
let active: usize = 0;
let activeEnd: usize = 0;
/** The steepest point whose weight can rise, and the range of gradients that violates optimality. */
let riser: usize = 0;
let top: f64 = 0;
let bottom: f64 = 0;

/** A ring of slots, each with the address of its owner's record in front of the row. */
let cache: usize = 0;
let slots: usize = 0;
let slotsTaken: usize = 0;

function paddedCount(): usize {
  return (count + 3) & ~3;
}

function kernelRow(point: usize): usize {
  const known = load<u32>(point, CACHED);
  if (known !== 0) return known;
  const slotBytes = 16 + paddedCount() * 8;
  let slot = cache + (slotsTaken % slots) * slotBytes;
  if (slotsTaken >= slots) {
    if (load<u32>(slot) === riser) slot = cache + (++slotsTaken % slots) * slotBytes;
    store<u32>(load<u32>(slot), 0, CACHED);
  }
  slotsTaken++;
  const row = slot + 16;
  store<u32>(slot, point);
  store<u32>(point, row, CACHED);
  const vector = vectors + (load<u32>(point, PLACE) / 8) * stride;
  if (gamma === 0) {
    dots(vector, zeros, vectors, stride, paddedCount(), row);
  } else {
    distances(vector, vectors, stride, paddedCount(), row);
    exponentials(row, count, 0, -gamma);
  }
  return row;
}

function weightOf(point: usize): f64 {
  return load<f64>(weights + load<u32>(point, PLACE));
}

/** A weight has the sign of its class, and a size up to `cost`. */
function highest(point: usize): f64 {
  return load<u32>(point, PLACE) < positives * 8 ? cost : 0;
}

function setWeight(point: usize, weight: f64): void {
  store<f64>(weights + load<u32>(point, PLACE), weight);
  store<f64>(point, weight < highest(point) ? 0 : -Infinity, RISE_BAR);
  store<f64>(point, weight > highest(point) - cost ? 0 : Infinity, FALL_BAR);
}

/** Takes `amount` times the difference of two rows off the active gradients, and finds their extremes. */
function descend(amount: f64, plus: usize, minus: usize): void {
  let most = -Infinity;
  let least = Infinity;
  for (let at = active, end = activeEnd; at < end; at += 4) {
    const point = load<usize>(at);
    const place = load<u32>(point, PLACE);
    const gradient = load<f64>(point, GRADIENT) - amount * (load<f64>(plus + place) - load<f64>(minus + place));
    store<f64>(point, gradient, GRADIENT);
    if (gradient + load<f64>(point, RISE_BAR) > most) {
      most = gradient;
      riser = point;
    }
    if (gradient + load<f64>(point, FALL_BAR) < least) least = gradient;
  }
  top = most;
  bottom = least;
}

/** Moves weight to the steepest point, from the partner with which that gains the most. */
function step(): void {
  const row = kernelRow(riser);
  const own = load<f64>(riser, OWN_KERNEL);
  const steepest = top;
  let faller = riser;
  let bestSquare: f64 = 0;
  let bestCurvature: f64 = 1;
  for (let at = active, end = activeEnd; at < end; at += 4) {
    const point = load<usize>(at);
    const slope = steepest - load<f64>(point, GRADIENT) - load<f64>(point, FALL_BAR);
    const shared = load<f64>(row + load<u32>(point, PLACE));
    const curvature = abs(own + load<f64>(point, OWN_KERNEL) - shared - shared) + LEAST_CURVATURE;
    const square = slope * abs(slope);
    if (square * bestCurvature > bestSquare * curvature) {
      faller = point;
      bestSquare = square;
      bestCurvature = curvature;
    }
  }
  const floor = highest(faller) - cost;
  const roomUp = highest(riser) - weightOf(riser);
  const roomDown = weightOf(faller) - floor;
  const amount = min(sqrt(bestSquare) / bestCurvature, min(roomUp, roomDown));
  setWeight(riser, amount === roomUp ? highest(riser) : weightOf(riser) + amount);
  setWeight(faller, amount === roomDown ? floor : weightOf(faller) - amount);
  descend(amount, row, kernelRow(faller));
}

/** Sets aside the points that are at a bound and are pushed against it. */
function shrink(): void {
  let kept = active;
  for (let at = active; at < activeEnd; at += 4) {
    const point = load<usize>(at);
    const gradient = load<f64>(point, GRADIENT);
    const mayRise = <u32>(gradient + load<f64>(point, RISE_BAR) >= bottom);
    const mayFall = <u32>(gradient + load<f64>(point, FALL_BAR) <= top);
    store<usize>(kept, point);
    kept += 4 * (mayRise | mayFall);
  }
  activeEnd = kept;
}

/** Computes every point's decision value without the bias, and from it the gradient. */
function activateAll(values: usize): void {
  memory.fill(values, 0, paddedCount() * 8);
  for (let i: usize = 0; i < count; i++) {
    const weight = load<f64>(weights + i * 8);
    if (weight === 0) continue;
    const row = kernelRow(records + i * RECORD_BYTES);
    for (let k: usize = 0, end = count * 8; k < end; k += 16) {
      v128.store(values + k, f64x2.add(v128.load(values + k), f64x2.mul(f64x2.splat(weight), v128.load(row + k))));
    }
  }
  for (let i: usize = 0; i < count; i++) {
    store<f64>(records + i * RECORD_BYTES, (i < positives ? 1 : -1) - load<f64>(values + i * 8), GRADIENT);
    store<usize>(active + i * 4, records + i * RECORD_BYTES);
  }
  activeEnd = active + count * 4;
  descend(0, values, values);
}

/** The bytes that `solve` needs to work in, with room for this many rows of the kernel matrix: at least 2. */
export function workBytes(rowSlots: usize): usize {
  return stride + paddedCount() * (RECORD_BYTES + 4) + rowSlots * (16 + paddedCount() * 8);
}

/** The first `positiveCount` vectors are of one class. They are padded as the rows of a row table are. */
export function pose(vectorsAt: usize, vectorBytes: usize, total: usize, positiveCount: usize, c: f64, g: f64): void {
  vectors = vectorsAt;
  stride = vectorBytes;
  count = total;
  positives = positiveCount;
  cost = c;
  gamma = g;
}

/** Writes each point's weight, and its decision value without the bias. False if `mostSteps` were not enough. */
export function solve(weightsAt: usize, values: usize, work: usize, rowSlots: usize, mostSteps: i32): bool {
  weights = weightsAt;
  zeros = work;
  records = zeros + stride;
  active = records + paddedCount() * RECORD_BYTES;
  cache = work + workBytes(0);
  slots = rowSlots;
  slotsTaken = 0;
  memory.fill(work, 0, workBytes(0));
  for (let i: usize = 0; i < count; i++) {
    const point = records + i * RECORD_BYTES;
    let own: f64 = gamma === 0 ? 0 : 1;
    if (gamma === 0) {
      for (let at = vectors + i * stride, end = at + stride; at < end; at += 8) own += load<f64>(at) * load<f64>(at);
    }
    store<f64>(point, own, OWN_KERNEL);
    store<u32>(point, i * 8, PLACE);
    setWeight(point, 0);
  }
  activateAll(values);
  for (let steps = 0; steps < mostSteps && top - bottom > TOLERANCE; activateAll(values)) {
    while (steps < mostSteps && top - bottom > TOLERANCE) {
      step();
      if (++steps % STEPS_BETWEEN_SHRINKING === 0) shrink();
    }
  }
  return top - bottom <= TOLERANCE;
}

export function bias(): f64 {
  return (top + bottom) / 2;
}
