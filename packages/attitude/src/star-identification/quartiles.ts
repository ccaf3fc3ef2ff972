/** The first quartile, the median and the third quartile. */
export type Quartiles = readonly [number, number, number];

/** The interquartile range of a normal variable, in sigmas. */
export const NORMAL_IQR = 1.349;
/** The standard deviation of a median over that of a mean, for normal noise. */
export const MEDIAN_SPREAD = 1.2533;

/** Interpolates between neighbouring values. It sorts `values`, and gives NaN if there are none. */
export function quartilesOf(values: Float64Array): Quartiles {
  values.sort();
  const at = (share: number): number => {
    const place = share * (values.length - 1);
    const below = Math.floor(place);
    return values[below] + (place - below) * (values[Math.ceil(place)] - values[below]);
  };
  return [at(0.25), at(0.5), at(0.75)];
}

/** The mean, the standard deviation and the quartiles, without the outliers of Smith, Bae and Schutz's eq. 108. */
export function reduceResiduals(values: Float64Array): number[] {
  const [low, , high] = quartilesOf(values);
  const kept = values.filter((value) => value >= low - 1.5 * (high - low) && value <= high + 1.5 * (high - low));
  const mean = kept.reduce((sum, value) => sum + value, 0) / kept.length;
  const squares = kept.reduce((sum, value) => sum + (value - mean) * (value - mean), 0);
  return [mean, kept.length > 1 ? Math.sqrt(squares / (kept.length - 1)) : NaN, ...quartilesOf(kept)];
}
