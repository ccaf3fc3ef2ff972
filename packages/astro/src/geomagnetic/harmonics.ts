// The field of a spherical-harmonic potential with Gauss-normalised coefficients (Simpson, eqs. 6 and 7).
import type { Vec3 } from '@alidade/math';

export const GEOMAGNETIC_RADIUS_M = 6371200;

/** Where g of degree n and order m stands in a list of coefficients; h follows it. */
export const coefficientIndex = (n: number, m: number): number => n * (n + 1) + 2 * m;

/** What a Schmidt-normalised coefficient is multiplied by to become Gauss-normalised (Simpson, appendix). */
export function schmidtToGauss(n: number, m: number): number {
  let factor = 1;
  for (let k = 1; k <= n; k++) factor *= (2 * k - 1) / k;
  for (let k = 1; k <= m; k++) factor *= Math.sqrt(((k === 1 ? 2 : 1) * (n - k + 1)) / (n + k));
  return factor;
}

/**
 * The field at an Earth-fixed position in metres, in the same axes and in the coefficients' unit. Each coefficient is
 * `values + elapsed × rates`. The Legendre functions are kept without their factor sinᵐ θ, which joins cos mλ and sin mλ
 * as a power of x + iy, so nothing is singular at the poles.
 */
export function harmonicField(
  degree: number,
  values: Float64Array,
  rates: Float64Array,
  elapsed: number,
  position: Vec3,
): Vec3 {
  const radius = Math.sqrt(position[0] * position[0] + position[1] * position[1] + position[2] * position[2]);
  const x = position[0] / radius;
  const y = position[1] / radius;
  const z = position[2] / radius;
  const ratio = GEOMAGNETIC_RADIUS_M / radius;
  // The potential's partials by the three direction cosines, and the part of the field that comes from the radius.
  let byX = 0;
  let byY = 0;
  let byZ = 0;
  let radial = 0;
  // The powers m and m − 1 of x + iy.
  let real = 1;
  let imaginary = 0;
  let lowerReal = 0;
  let lowerImaginary = 0;
  let firstPower = ratio * ratio;
  for (let m = 0; m <= degree; m++) {
    let p = 1;
    let slope = 0;
    let lowerP = 0;
    let lowerSlope = 0;
    let power = firstPower;
    for (let n = m; n <= degree; n++) {
      const at = coefficientIndex(n, m);
      const g = power * (values[at] + elapsed * rates[at]);
      const h = power * (values[at + 1] + elapsed * rates[at + 1]);
      const term = g * real + h * imaginary;
      radial += (n + 1) * p * term;
      byX += m * p * (g * lowerReal + h * lowerImaginary);
      byY += m * p * (h * lowerReal - g * lowerImaginary);
      byZ += slope * term;

      const k = (n * n - m * m) / (4 * n * n - 1);
      const nextP = z * p - k * lowerP;
      const nextSlope = p + z * slope - k * lowerSlope;
      lowerP = p;
      lowerSlope = slope;
      p = nextP;
      slope = nextSlope;
      power *= ratio;
    }
    lowerReal = real;
    lowerImaginary = imaginary;
    real = x * lowerReal - y * lowerImaginary;
    imaginary = x * lowerImaginary + y * lowerReal;
    firstPower *= ratio;
  }
  const outward = radial + x * byX + y * byY + z * byZ;
  return [outward * x - byX, outward * y - byY, outward * z - byZ];
}
