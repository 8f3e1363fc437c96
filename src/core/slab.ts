const FIRST_SLAB = 256;
const LARGEST_SLAB = 8192;

/** Hands out small zeroed arrays cut from larger ones, which costs far less than allocating each. None is reused. */
export class Slab {
  private buffer = new ArrayBuffer(0);
  private capacity = 0;
  private used = 0;

  take(length: number): Float64Array {
    if (this.used + length > this.capacity) {
      this.capacity = Math.max(length, FIRST_SLAB, Math.min(this.capacity * 2, LARGEST_SLAB));
      this.buffer = new ArrayBuffer(this.capacity * 8);
      this.used = 0;
    }
    const array = new Float64Array(this.buffer, this.used * 8, length);
    this.used += length;
    return array;
  }
}
