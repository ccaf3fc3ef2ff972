import { AlidadeError } from '@alidade/errors';

const TOLERANCE = 1e-15;
const MOST_TERMS = 1e6;

/** Stirling's series, after the argument has been raised to where it is exact to rounding. */
function logGamma(a: number): number {
  let product = 1;
  for (; a < 20; a++) product *= a;
  const s = 1 / (a * a);
  const series = (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s / 1680))) / a;
  return (a - 0.5) * Math.log(a) - a + Math.log(2 * Math.PI) / 2 + series - Math.log(product);
}

/** The probability that a chi-square variable exceeds `value`: the upper regularised incomplete gamma function. */
export function chiSquareTail(value: number, degreesOfFreedom: number): number {
  const [a, x] = [degreesOfFreedom / 2, value / 2];
  if (x <= 0) return 1;
  const front = Math.exp(a * Math.log(x) - x - logGamma(a));
  if (x < a + 1) {
    let sum = 0;
    for (let n = 1, term = 1 / a; term > TOLERANCE * sum; term *= x / (a + n++)) sum += term;
    return 1 - front * sum;
  }
  // Legendre's continued fraction, by the ratios of its successive numerators and denominators.
  let [b, c] = [x + 1 - a, Infinity];
  let d = 1 / b;
  let fraction = d;
  for (let n = 1; n < MOST_TERMS; n++) {
    b += 2;
    d = 1 / (b + n * (a - n) * d);
    c = b + (n * (a - n)) / c;
    fraction *= c * d;
    if (Math.abs(c * d - 1) < TOLERANCE) return front * fraction;
  }
  throw new AlidadeError('internal', `there is no probability for a chi-square of ${value}`);
}

/** The chi-square value as rare as a normal variable `sigmas` above its mean (Wilson and Hilferty 1931). */
export function chiSquareQuantile(degreesOfFreedom: number, sigmas: number): number {
  const variance = 2 / (9 * degreesOfFreedom);
  const root = 1 - variance + sigmas * Math.sqrt(variance);
  return degreesOfFreedom * root * root * root;
}
