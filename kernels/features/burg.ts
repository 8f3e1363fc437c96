import { addProduct, copyPair, length, put, scratch, width } from './window';

/** Rows: the reflection coefficients of Burg's method. Once nothing is left to predict, they are 0. */
export function burg(order: usize): void {
  const zero = f64x2.splat(0);
  const bytes = length * 16;
  const forward = scratch;
  const backward = scratch + bytes;
  for (let channel: usize = 0; channel < width; channel += 2) {
    copyPair(channel, forward, 16);
    memory.copy(backward, forward, bytes);
    for (let stage: usize = 0; stage < order; stage++) {
      // The forward error of each sample meets the backward error of the sample before it.
      const lag = (stage + 1) * 16;
      const ahead = forward + lag;
      const end = bytes - lag;
      let cross = zero;
      let forwardEnergy = zero;
      let backwardEnergy = zero;
      for (let at: usize = 0; at < end; at += 16) {
        const f = v128.load(ahead + at);
        const b = v128.load(backward + at);
        cross = addProduct(cross, f, b);
        forwardEnergy = addProduct(forwardEnergy, f, f);
        backwardEnergy = addProduct(backwardEnergy, b, b);
      }
      const energy = f64x2.add(forwardEnergy, backwardEnergy);
      const reflection = v128.andnot(f64x2.div(f64x2.mul(f64x2.splat(-2), cross), energy), f64x2.eq(energy, zero));
      put(stage, channel, reflection);
      if (stage + 1 === order) break;
      for (let at: usize = 0; at < end; at += 16) {
        const f = v128.load(ahead + at);
        const b = v128.load(backward + at);
        v128.store(ahead + at, addProduct(f, reflection, b));
        v128.store(backward + at, addProduct(b, reflection, f));
      }
    }
  }
}
