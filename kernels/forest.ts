// Takes a feature vector down all the trees of a forest. All pointers are byte addresses.
// A split is its threshold (f64), the offset of its feature in the vector, and its left and right child (i32 each).
// A root or child is the address of a split, or below 0 for a leaf.

/**
 * Writes the leaf that each of `count` trees leads to. All trees take one step in turn, without a branch, so the
 * processor overlaps their waits for memory. `walking` has room for as many numbers as `roots`.
 */
export function findLeaves(vector: usize, roots: usize, count: usize, walking: usize, leaves: usize): void {
  let end = walking;
  for (let at = roots; at < roots + count * 4; at += 4) {
    const root = load<i32>(at);
    store<i32>(end, root);
    store<i32>(leaves, root);
    end += 4 - bytesIfLeaf(root);
    leaves += bytesIfLeaf(root);
  }
  while (end > walking) {
    let kept = walking;
    for (let at = walking; at < end; at += 4) {
      const split = <usize>load<u32>(at);
      // A scalar comparison may be compiled to a branch.
      const above = f64x2.gt(v128.load64_zero(vector + load<u32>(split, 8)), v128.load64_zero(split));
      const child = load<i32>(split + (i32x4.extract_lane(above, 0) & 4), 12);
      store<i32>(kept, child);
      store<i32>(leaves, child);
      kept += 4 - bytesIfLeaf(child);
      leaves += bytesIfLeaf(child);
    }
    end = kept;
  }
}

function bytesIfLeaf(node: i32): usize {
  return <usize>((node >> 31) & 4);
}
