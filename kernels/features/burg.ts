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
    let reflection = zero;
    for (let stage: usize = 0; stage < order; stage++) {
      // One pass takes the errors through the stage before, and sums them: the forward error of each sample meets the
      // backward error of the sample before it.
      const ahead = forward + stage * 16;
      const end = bytes - stage * 16;
      let cross = zero;
      let forwardEnergy = zero;
      let backwardEnergy = zero;
      let b = addProduct(v128.load(backward), reflection, v128.load(ahead));
      for (let at: usize = 16; at < end; at += 16) {
        const oldForward = v128.load(ahead + at);
        const oldBackward = v128.load(backward + at);
        const f = addProduct(oldForward, reflection, oldBackward);
        v128.store(ahead + at, f);
        v128.store(backward + at - 16, b);
        cross = addProduct(cross, f, b);
        forwardEnergy = addProduct(forwardEnergy, f, f);
        backwardEnergy = addProduct(backwardEnergy, b, b);
        b = addProduct(oldBackward, reflection, oldForward);
      }
      const energy = f64x2.add(forwardEnergy, backwardEnergy);
      reflection = v128.andnot(f64x2.div(f64x2.mul(f64x2.splat(-2), cross), energy), f64x2.eq(energy, zero));
      put(stage, channel, reflection);
    }
  }
}
