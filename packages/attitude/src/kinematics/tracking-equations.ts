import { errorInField } from '@alidade/errors';
import { diagonalise, mat3, quat, vec3 } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';
import { errorQuaternionRate, rateErrorDerivative, subtractedRate } from './attitude-error.ts';
import type { RateErrorDefinition } from './attitude-error.ts';

/** The optimal tracking problem of eqs. 79 to 81, for a rigid body and a reference that turns at a constant rate. SI units. */
export interface TrackingProblem {
  readonly inertia: Mat3;
  readonly durationS: number;
  readonly definition: RateErrorDefinition;
  /** At the start. */
  readonly error: Quaternion;
  readonly rateError: Vec3;
  /** About the reference's own axes. */
  readonly referenceRate: Vec3;
  /** Q₃, Q₄ and R. */
  readonly weights: { readonly attitude: number; readonly rate: Mat3; readonly torque: Mat3 };
  /** Q₁ and Q₂. Without them both errors must be zero at the end. */
  readonly finalWeights?: { readonly attitude: number; readonly rate: Mat3 };
}

// A point of a solution is δq followed by these. λ is the costate of a small turn about the body axes and μ that of the
// body's rate. So chosen, they need no form of the attitude error, and none of the partials that eq. 87 leaves open.
export const RATE_ERROR = 4;
const LAMBDA = 7;
const MU = 10;
export const COST = 13;
export const POINT = 14;

/** The penalty sin²(δφ/2) of eq. 81, which table 3 writes in each form. */
export const attitudePenalty = (error: Quaternion): number => vec3.dot(vec3.at(error), vec3.at(error));

/** The least and greatest eigenvalue of a symmetric matrix. */
function eigenvalueRange(m: Mat3): [number, number] {
  const values = Float64Array.from(m);
  diagonalise(values, new Float64Array(9), 3);
  return [Math.min(values[0], values[4], values[8]), Math.max(values[0], values[4], values[8])];
}

function check(m: Mat3, field: string, kind: 'definite' | 'semidefinite'): void {
  const [least, greatest] = eigenvalueRange(m);
  const transposed = mat3.transpose(m);
  if (Array.from(m).some((value, k) => Math.abs(value - transposed[k]) > 1e-12 * Math.abs(greatest))) {
    throw errorInField(field, 'the matrix must be symmetric');
  }
  if (!(kind === 'definite' ? least > 1e-12 * greatest : least >= -1e-12 * greatest)) {
    throw errorInField(field, `the matrix must be positive ${kind}, and has the eigenvalue ${least.toPrecision(3)}`);
  }
}

export function checkTrackingProblem({
  inertia,
  weights,
  finalWeights,
}: Pick<TrackingProblem, 'inertia' | 'weights' | 'finalWeights'>): void {
  check(inertia, 'inertiaKgM2', 'definite');
  check(weights.torque, 'weights.torque', 'definite');
  check(weights.rate, 'weights.rate', 'semidefinite');
  if (finalWeights) check(finalWeights.rate, 'finalWeights.rate', 'semidefinite');
}

const invert = (m: Mat3): Mat3 => Array.from(mat3.adjugate(m), (value) => value / mat3.determinant(m));

/** Pontryagin's conditions for the problem: sections 4.1 and 4.2. */
export class TrackingEquations {
  /** About the fastest rate at which solutions grow or turn, in 1/s. */
  readonly pace: number;
  /** The usual sizes of a turn, the rate error, λ and μ. */
  readonly sizes: readonly number[];
  private readonly inverseInertia: Mat3;
  private readonly torqueGain: Mat3;

  constructor(readonly problem: TrackingProblem) {
    const { inertia, weights, durationS, rateError, referenceRate } = problem;
    this.inverseInertia = invert(inertia);
    this.torqueGain = mat3.product(invert(weights.torque), this.inverseInertia);
    const [least, greatest] = eigenvalueRange(mat3.product(inertia, weights.torque, inertia));
    const pace = (this.pace = Math.max(
      Math.sqrt(eigenvalueRange(weights.rate)[1] / least),
      Math.sqrt(Math.sqrt(weights.attitude / (4 * least))),
      vec3.norm(rateError) + 2 * vec3.norm(referenceRate),
      Math.PI / durationS,
    ));
    const effort = Math.sqrt(least * greatest);
    this.sizes = [1, pace, effort * pace * pace * pace, effort * pace * pace];
  }

  rate(y: Float64Array, at = 0): Vec3 {
    const { definition, referenceRate } = this.problem;
    return vec3.add(vec3.at(y, at + RATE_ERROR), subtractedRate(definition, quat.at(y, at), referenceRate));
  }

  /** u = −(I R)⁻¹ μ. */
  torque(y: Float64Array, at = 0): Vec3 {
    return vec3.scale(mat3.apply(this.torqueGain, vec3.at(y, at + MU)), -1);
  }

  derivative(y: Float64Array, at: number, out: Float64Array): void {
    const { definition, inertia, referenceRate, weights } = this.problem;
    const error = quat.at(y, at);
    const rateError = vec3.at(y, at + RATE_ERROR);
    const lambda = vec3.at(y, at + LAMBDA);
    const rate = this.rate(y, at);
    const torque = this.torque(y, at);
    const momentum = mat3.apply(inertia, rate);
    const acceleration = mat3.apply(this.inverseInertia, vec3.sub(torque, vec3.cross(rate, momentum)));
    const p = mat3.apply(this.inverseInertia, vec3.at(y, at + MU));
    const gyroscopic = vec3.add(vec3.cross(momentum, p), mat3.apply(inertia, vec3.cross(p, rate)));
    const { value, byTurn, byRate } = this.penalty(weights, y, at);

    const coupling = definition === 'difference' ? referenceRate : vec3.ZERO;
    const turning = errorQuaternionRate(error, { rateError, coupling });
    const reference = { rate: referenceRate, acceleration: vec3.ZERO };
    const speeding = rateErrorDerivative(definition, error, rateError, acceleration, reference);
    const carried = vec3.cross(lambda, rate);
    for (let i = 0; i < 3; i++) {
      out[at + i] = turning[i];
      out[at + RATE_ERROR + i] = speeding[i];
      out[at + LAMBDA + i] = carried[i] - byTurn[i];
      out[at + MU + i] = gyroscopic[i] - byRate[i] - lambda[i];
    }
    out[at + 3] = turning[3];
    out[at + COST] = value + vec3.dot(torque, mat3.apply(weights.torque, torque)) / 2;
  }

  /** Six values that are zero at the end of a solution, each about 1 for a large miss. */
  finalConditions(y: Float64Array): number[] {
    const { finalWeights } = this.problem;
    const [, rateSize, lambdaSize, muSize] = this.sizes;
    if (!finalWeights) {
      return [...quat.toRotationVector(quat.at(y)), ...vec3.scale(vec3.at(y, RATE_ERROR), 1 / rateSize)];
    }
    const { byTurn, byRate } = this.penalty(finalWeights, y, 0);
    const stiffness = eigenvalueRange(finalWeights.rate)[1] * rateSize;
    return [
      ...vec3.scale(vec3.sub(vec3.at(y, LAMBDA), byTurn), 1 / (lambdaSize + finalWeights.attitude / 4)),
      ...vec3.scale(vec3.sub(vec3.at(y, MU), byRate), 1 / (muSize + stiffness)),
    ];
  }

  finalCost(y: Float64Array): number {
    return this.problem.finalWeights ? this.penalty(this.problem.finalWeights, y, 0).value : 0;
  }

  /** Half of eq. 80's penalty on the errors, with its partials by a small turn of the body and by the body's rate. */
  private penalty(
    weights: { readonly attitude: number; readonly rate: Mat3 },
    y: Float64Array,
    at: number,
  ): { value: number; byTurn: Vec3; byRate: Vec3 } {
    const { definition, referenceRate } = this.problem;
    const error = quat.at(y, at);
    const rateError = vec3.at(y, at + RATE_ERROR);
    const byRate = mat3.apply(weights.rate, rateError);
    const direct = vec3.scale(vec3.at(error), (weights.attitude * error[3]) / 2);
    return {
      value: (weights.attitude * attitudePenalty(error) + vec3.dot(rateError, byRate)) / 2,
      byTurn:
        definition === 'difference'
          ? direct
          : vec3.add(direct, vec3.cross(subtractedRate(definition, error, referenceRate), byRate)),
      byRate,
    };
  }
}
