// The two forms of the multiplicative filter (section 3), one for each definition of the rate error.
//
// The first, with δβ = β − β̂, is the project's filter as it stands. The second has δβ′ = β − δC β̂, which is δβ + θ × β̂ for
// a small attitude error θ. That change of variables turns the first column of table 2 into the second, so the two forms
// propagate and weigh a measurement alike. They part only when an update moves β̂, and with it the meaning of δβ′.
import { mat3, quat, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { BIAS } from '../covariance.ts';
import { AttitudeFilter } from '../filter.ts';
import type { Observation } from '../sensor.ts';
import { attitudeError, errorMatrix } from './attitude-error.ts';
import type { RateErrorDefinition } from './attitude-error.ts';

/** Adds θ × `change` to the bias's part of a row or column of the covariance. */
function shear(p: Float64Array, at: number, stride: number, change: Vec3): void {
  const added = vec3.cross([p[at], p[at + stride], p[at + 2 * stride]], change);
  for (let i = 0; i < 3; i++) p[at + (BIAS + i) * stride] += added[i];
}

/** The second form. It keeps its covariance in the first form's variables. The smoother does not undo its extra step. */
class TransportedFilter extends AttitudeFilter {
  override update(sensor: number, observation: Observation): void {
    const { attitude, values, covariance, size } = this;
    if (this.core === BIAS) return super.update(sensor, observation);
    const bias = vec3.at(values, BIAS);
    super.update(sensor, observation);

    const error = attitudeError(this.attitude, attitude);
    const biasError = vec3.add(vec3.sub(vec3.at(values, BIAS), bias), vec3.cross(quat.toRotationVector(error), bias));
    const updated = vec3.add(mat3.apply(errorMatrix(error), bias), biasError);
    values.set(updated, BIAS);
    // The covariance of δβ′ stands, so that of δβ = δβ′ − θ × β̂ follows the change in β̂.
    const change = vec3.sub(bias, updated);
    for (let column = 0; column < size; column++) shear(covariance, column, size, change);
    for (let row = 0; row < size; row++) shear(covariance, row * size, 1, change);
  }
}

export const FILTER_FORMS: Readonly<Record<RateErrorDefinition, typeof AttitudeFilter>> = {
  difference: AttitudeFilter,
  transported: TransportedFilter,
};
