// Splits interleaved f64 samples into bands, two neighbouring channels at a time. All pointers are byte addresses.

/**
 * Runs two biquads in series (transposed direct form II) over `length` samples less `offsets`, and writes the results
 * `bands` values apart. `sections` holds b0, b1, b2, a1 and a2 of each; `state` four vectors for each pair of channels.
 * With an odd `width` the last lane works on stray values, and its result is replaced by that of the next sample.
 */
function filterBand(
  samples: usize,
  length: usize,
  width: usize,
  offsets: usize,
  sections: usize,
  state: usize,
  bands: usize,
  out: usize,
): void {
  const b0 = v128.load64_splat(sections);
  const b1 = v128.load64_splat(sections, 8);
  const b2 = v128.load64_splat(sections, 16);
  const a1 = v128.load64_splat(sections, 24);
  const a2 = v128.load64_splat(sections, 32);
  const d0 = v128.load64_splat(sections, 40);
  const d1 = v128.load64_splat(sections, 48);
  const d2 = v128.load64_splat(sections, 56);
  const c1 = v128.load64_splat(sections, 64);
  const c2 = v128.load64_splat(sections, 72);
  const sampleBytes = width * 8;
  const apart = bands * 8;
  // Channels are the inner loop: they are independent, so the processor overlaps their feedback chains.
  for (let i: usize = 0; i < length; i++) {
    const sample = samples + i * sampleBytes;
    let to = out + i * width * apart;
    for (let c: usize = 0, own = state; c < sampleBytes; c += 16, own += 64, to += 2 * apart) {
      const x = f64x2.sub(v128.load(sample + c), v128.load(offsets + c));
      const y = f64x2.add(f64x2.mul(b0, x), v128.load(own));
      v128.store(own, f64x2.sub(f64x2.add(f64x2.mul(b1, x), v128.load(own, 16)), f64x2.mul(a1, y)));
      v128.store(own, f64x2.sub(f64x2.mul(b2, x), f64x2.mul(a2, y)), 16);
      const z = f64x2.add(f64x2.mul(d0, y), v128.load(own, 32));
      v128.store(own, f64x2.sub(f64x2.add(f64x2.mul(d1, y), v128.load(own, 48)), f64x2.mul(c1, z)), 32);
      v128.store(own, f64x2.sub(f64x2.mul(d2, y), f64x2.mul(c2, z)), 48);
      v128.store64_lane(to, z, 0);
      v128.store64_lane(to + apart, z, 1);
    }
  }
}

/** `bank` holds the sections of each band, then the offsets, then the state of each band. `out` needs a spare sample. */
export function split(samples: usize, length: usize, width: usize, bands: usize, bank: usize, out: usize): void {
  const pairs = (width + 1) >> 1;
  const offsets = bank + bands * 80;
  for (let band: usize = 0; band < bands; band++) {
    const state = offsets + pairs * 16 + band * pairs * 64;
    filterBand(samples, length, width, offsets, bank + band * 80, state, bands, out + band * 8);
  }
}
