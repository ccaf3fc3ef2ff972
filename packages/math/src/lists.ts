/** The index of the last element that is not above `x` in an ascending list, or −1. */
export function lastAtOrBefore<T extends number | bigint>(sorted: ArrayLike<T>, x: T): number {
  let low = -1;
  let high = sorted.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (sorted[middle] <= x) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The places in a list that pass a test. */
export function indicesWhere({ length }: ArrayLike<unknown>, passes: (index: number) => boolean): number[] {
  const indices: number[] = [];
  for (let i = 0; i < length; i++) if (passes(i)) indices.push(i);
  return indices;
}

/** The scalar product of `values` with as many numbers of `row`, from `offset` on. */
export function dot(row: ArrayLike<number>, values: ArrayLike<number>, offset = 0): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += row[offset + i] * values[i];
  return sum;
}
