/** Turns the median size of zero-mean normal errors into their standard deviation. */
export const MEDIAN_TO_SIGMA = 1.4826;

/** The middle value (the upper one of an even number), by selection in linear time. Reorders `values`. */
export function median(values: Float64Array): number {
  const middle = values.length >> 1;
  let [low, high] = [0, values.length - 1];
  while (low < high) {
    const pivot = values[middle];
    let [i, j] = [low, high];
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
    if (j < middle) low = i;
    if (i > middle) high = j;
  }
  return values[middle];
}

export function sumOfSquares(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i] * values[i];
  return sum;
}

export const rms = (values: ArrayLike<number>): number => Math.sqrt(sumOfSquares(values) / values.length);

let [spare, counts] = [new Float64Array(0), new Int32Array(0)];

/** Sorts finite values in place. Noise takes linear time, as it is first dealt into bins about its middle. */
export function sortValues(values: Float64Array): Float64Array {
  const { length } = values;
  if (length < 64) return values.sort();
  if (spare.length < length) [spare, counts] = [new Float64Array(2 * length), new Int32Array(2 * length + 1)];
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < length; i++) {
    const value = (spare[i] = values[i]);
    if (value < low) low = value;
    if (value > high) high = value;
  }
  const scale = (length - 1) / (high - low);
  counts.fill(0, 0, length + 1);
  for (let i = 0; i < length; i++) counts[(((spare[i] - low) * scale) | 0) + 1]++;
  let crowding = 0;
  for (let bin = 1; bin <= length; bin++) {
    crowding += counts[bin] * counts[bin];
    counts[bin] += counts[bin - 1];
  }
  if (crowding > 32 * length) return values.sort();
  for (let i = 0; i < length; i++) values[counts[((spare[i] - low) * scale) | 0]++] = spare[i];
  for (let i = 1; i < length; i++) {
    const value = values[i];
    let j = i;
    for (; j > 0 && values[j - 1] > value; j--) values[j] = values[j - 1];
    values[j] = value;
  }
  return values;
}

/** The finite ones among `count` values. It is several times as fast as a typed array's own `map` and `filter`. */
export function finiteValues(count: number, valueAt: (index: number) => number): Float64Array {
  const values = new Float64Array(Math.max(0, count));
  let kept = 0;
  for (let i = 0; i < count; i++) if (Number.isFinite((values[kept] = valueAt(i)))) kept++;
  return values.subarray(0, kept);
}
