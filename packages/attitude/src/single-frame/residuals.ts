import { turnBack } from './half-turns.ts';
import { SEPARATION } from './profile.ts';
import type { VectorSet } from './vectors.ts';

const predicted = new Float64Array(3);
const curvature = new Float64Array(6);

/** Sets `predicted` to the reference vector at `at`, in the body frame of the attitude at `q[offset]`. */
function predict(reference: Float64Array, at: number, q: Float64Array, offset: number): void {
  // prettier-ignore
  const x = q[offset], y = q[offset + 1], z = q[offset + 2], w = q[offset + 3];
  const tx = 2 * (reference[at + 1] * z - reference[at + 2] * y);
  const ty = 2 * (reference[at + 2] * x - reference[at] * z);
  const tz = 2 * (reference[at] * y - reference[at + 1] * x);
  predicted[0] = reference[at] + w * tx + (ty * z - tz * y);
  predicted[1] = reference[at + 1] + w * ty + (tz * x - tx * z);
  predicted[2] = reference[at + 2] + w * tz + (tx * y - ty * x);
}

/** Inverts in place a symmetric matrix that is held as xx, yy, zz, xy, xz, yz. */
function invertPacked(m: Float64Array, at: number): void {
  // Dividing by the trace first keeps the determinant within range for any weights.
  const scale = 1 / (m[at] + m[at + 1] + m[at + 2]);
  // prettier-ignore
  const xx = scale * m[at], yy = scale * m[at + 1], zz = scale * m[at + 2],
    xy = scale * m[at + 3], xz = scale * m[at + 4], yz = scale * m[at + 5];
  const k = scale / (xx * (yy * zz - yz * yz) + xy * (xz * yz - xy * zz) + xz * (xy * yz - xz * yy));
  m[at] = k * (yy * zz - yz * yz);
  m[at + 1] = k * (xx * zz - xz * xz);
  m[at + 2] = k * (xx * yy - xy * xy);
  m[at + 3] = k * (xz * yz - xy * zz);
  m[at + 4] = k * (xy * yz - xz * yy);
  m[at + 5] = k * (xy * xz - xx * yz);
}

/** Σ |b − A r|²/σ² for the attitude at `q[offset]`. From the residuals, since 1 − λ drowns in rounding for fine sensors. */
export function tasteOf(set: VectorSet, start: number, end: number, q: Float64Array, offset: number): number {
  let sum = 0;
  for (let i = start; i < end; i++) {
    predict(set.reference, 3 * i, q, offset);
    const x = predicted[0] - set.body[3 * i];
    const y = predicted[1] - set.body[3 * i + 1];
    const z = predicted[2] - set.body[3 * i + 2];
    sum += set.weights[i] * (x * x + y * y + z * z);
  }
  return sum;
}

/** Writes the optimal attitude's covariance about the body axes, [Σ (I − b bᵀ)/σ²]⁻¹, as xx, yy, zz, xy, xz, yz. */
export function optimalCovariance(set: VectorSet, start: number, end: number, out: Float64Array, offset: number): void {
  out.fill(0, offset, offset + 6);
  for (let i = start; i < end; i++) addCurvature(set, i, set.body, 3 * i, out, offset);
  invertPacked(out, offset);
}

/** Adds w [(b·p) I − (b pᵀ + p bᵀ)/2], the second derivative of observation i's loss where p is its prediction. */
function addCurvature(set: VectorSet, i: number, p: Float64Array, at: number, out: Float64Array, offset: number): void {
  const x = set.weights[i] * set.body[3 * i];
  const y = set.weights[i] * set.body[3 * i + 1];
  const z = set.weights[i] * set.body[3 * i + 2];
  out[offset] += y * p[at + 1] + z * p[at + 2];
  out[offset + 1] += x * p[at] + z * p[at + 2];
  out[offset + 2] += x * p[at] + y * p[at + 1];
  out[offset + 3] -= (x * p[at + 1] + y * p[at]) / 2;
  out[offset + 4] -= (x * p[at + 2] + z * p[at]) / 2;
  out[offset + 5] -= (y * p[at + 2] + z * p[at + 1]) / 2;
}

/** Rounding in B turns the attitude by about 1e-16 over the separation, which below this exceeds 1e-11 rad. */
const WELL_SEPARATED = 1e-5;
const POLISHING_STEPS = 3;

export const needsPolish = (profile: Float64Array): boolean => profile[SEPARATION] < WELL_SEPARATED;

/** Newton's method on the residuals themselves, which still hold the digits that close or unequal vectors lose in B. */
export function polish(set: VectorSet, start: number, end: number, q: Float64Array, offset: number): void {
  const { body, weights } = set;
  for (let step = 0; step < POLISHING_STEPS; step++) {
    // prettier-ignore
    let gx = 0, gy = 0, gz = 0;
    curvature.fill(0);
    for (let i = start, at = 3 * start; i < end; i++, at += 3) {
      predict(set.reference, at, q, offset);
      addCurvature(set, i, predicted, 0, curvature, 0);
      const dx = weights[i] * (predicted[0] - body[at]);
      const dy = weights[i] * (predicted[1] - body[at + 1]);
      const dz = weights[i] * (predicted[2] - body[at + 2]);
      gx += body[at + 1] * dz - body[at + 2] * dy;
      gy += body[at + 2] * dx - body[at] * dz;
      gz += body[at] * dy - body[at + 1] * dx;
    }
    invertPacked(curvature, 0);
    const a = (curvature[0] * gx + curvature[3] * gy + curvature[4] * gz) / 2;
    const b = (curvature[3] * gx + curvature[1] * gy + curvature[5] * gz) / 2;
    const c = (curvature[4] * gx + curvature[5] * gy + curvature[2] * gz) / 2;
    // prettier-ignore
    const x = q[offset], y = q[offset + 1], z = q[offset + 2], w = q[offset + 3];
    q[offset] = x + w * a + y * c - z * b;
    q[offset + 1] = y + w * b + z * a - x * c;
    q[offset + 2] = z + w * c + x * b - y * a;
    q[offset + 3] = w - x * a - y * b - z * c;
    turnBack(q, offset, 0);
  }
}
