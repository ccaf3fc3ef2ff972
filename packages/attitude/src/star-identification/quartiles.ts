import { sortValues } from '@alidade/math';

/** The first quartile, the median and the third quartile. */
export type Quartiles = readonly [number, number, number];

/** The interquartile range of a normal variable, in sigmas. */
export const NORMAL_IQR = 1.349;
/** The standard deviation of a median over that of a mean, for normal noise. */
export const MEDIAN_SPREAD = 1.2533;

function ofSorted(values: Float64Array): Quartiles {
  const at = (share: number): number => {
    const place = share * (values.length - 1);
    const below = Math.floor(place);
    return values[below] + (place - below) * (values[Math.ceil(place)] - values[below]);
  };
  return values.length > 0 ? [at(0.25), at(0.5), at(0.75)] : [NaN, NaN, NaN];
}

/** Interpolates between neighbouring values. It sorts `values`, and gives NaN if there are none. */
export const quartilesOf = (values: Float64Array): Quartiles => ofSorted(sortValues(values));

/** The mean, the standard deviation and the quartiles, without the outliers of Smith, Bae and Schutz's eq. 108. */
export function reduceResiduals(values: Float64Array): number[] {
  const [low, , high] = quartilesOf(values);
  let [first, end] = [0, values.length];
  while (first < end && values[first] < low - 1.5 * (high - low)) first++;
  while (first < end && values[end - 1] > high + 1.5 * (high - low)) end--;
  let sum = 0;
  let squares = 0;
  for (let i = first; i < end; i++) sum += values[i];
  const mean = sum / (end - first);
  for (let i = first; i < end; i++) squares += (values[i] - mean) * (values[i] - mean);
  return [
    mean,
    end - first > 1 ? Math.sqrt(squares / (end - first - 1)) : NaN,
    ...ofSorted(values.subarray(first, end)),
  ];
}
