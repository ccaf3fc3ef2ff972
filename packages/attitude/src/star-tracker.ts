import { quat, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import { alignmentStates } from './sensor.ts';
import type { AttitudeSensor } from './sensor.ts';

/** Angles are in radians, about the sensor's axes. */
export interface QuaternionTracker {
  readonly name: string;
  readonly times: BigInt64Array;
  /** Sensor to ICRF, of unit length and either sign. */
  readonly quaternions: Float64Array;
  readonly sensorToBody: Quaternion;
  readonly noise: Vec3;
  /** Of the true alignment about the nominal one. With 0 and no walk, the tracker defines the body frame. */
  readonly alignmentSigma: number;
  readonly alignmentWalk: number;
}

/** A tracker that reports its own attitude. Its three states turn the nominal alignment (Smith, Bae and Schutz, eq. 57). */
export function quaternionTracker(tracker: QuaternionTracker): AttitudeSensor {
  const { name, times, quaternions, sensorToBody, noise, alignmentSigma, alignmentWalk } = tracker;
  const ownStates = alignmentStates(alignmentSigma, alignmentWalk);
  const isFixed = ownStates.length === 0;
  const alignment = (states: Float64Array): Quaternion =>
    isFixed ? sensorToBody : quat.turn(sensorToBody, vec3.at(states));
  const variances = Float64Array.from(noise, (sigma) => sigma * sigma);
  const width = isFixed ? 3 : 6;
  const partials = new Float64Array(3 * width);
  const observation = { residuals: new Float64Array(3), variances, partials };
  if (!isFixed) for (let axis = 0; axis < 3; axis++) partials[axis * width + 3 + axis] = 1;

  return {
    name,
    times,
    states: ownStates,
    fix: (sample, states) => ({
      attitude: quat.multiply(quat.at(quaternions, 4 * sample), quat.conjugate(alignment(states))),
      sigma: Math.hypot(Math.max(...noise), alignmentSigma),
    }),
    observe(sample, attitude, states) {
      const toBody = alignment(states);
      const rotation = quat.toMatrix(toBody);
      for (let row = 0; row < 3; row++)
        for (let axis = 0; axis < 3; axis++) partials[row * width + axis] = rotation[3 * axis + row];
      const miss = quat.difference(quat.multiply(attitude, toBody), quat.at(quaternions, 4 * sample));
      for (let row = 0; row < 3; row++) observation.residuals[row] = miss[row];
      return observation;
    },
  };
}
