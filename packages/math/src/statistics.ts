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

/** The chi-square value as rare as a normal variable `sigmas` above its mean (Wilson and Hilferty 1931). */
export function chiSquareQuantile(degreesOfFreedom: number, sigmas: number): number {
  const variance = 2 / (9 * degreesOfFreedom);
  const root = 1 - variance + sigmas * Math.sqrt(variance);
  return degreesOfFreedom * root * root * root;
}
