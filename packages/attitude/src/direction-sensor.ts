import { mat3, quat, vec3 } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';
import { alignmentStates } from './sensor.ts';
import type { AttitudeSensor } from './sensor.ts';

/** Measured directions of things whose place is known, such as stars or the Sun. Angles are in radians. */
export interface Directions {
  readonly name: string;
  readonly times: BigInt64Array;
  /** Unit vectors: as measured in the sensor's frame, and as they appear from the spacecraft in ICRF. */
  readonly measured: Float64Array;
  readonly reference: Float64Array;
  /** Along each of the two axes across a direction. */
  readonly noise: number;
  readonly sensorToBody: Quaternion;
  readonly alignmentSigma: number;
  readonly alignmentWalk: number;
  /** Of a constant time, in seconds, by which the samples were taken after their tags. */
  readonly timeSigma: number;
}

/** Two unit vectors that make a right-handed frame with a third. */
export function axesAcross(direction: Vec3): [Vec3, Vec3] {
  const first = vec3.unit(vec3.cross(direction, Math.abs(direction[0]) < 0.6 ? [1, 0, 0] : [0, 1, 0]));
  return [first, vec3.cross(direction, first)];
}

/** The arc from one unit vector to another, along two axes across the first. Even an opposite one is far off. */
export function arcBetween(predicted: Vec3, seen: Vec3): { across: [Vec3, Vec3]; arcs: [number, number] } {
  const across = axesAcross(predicted);
  const [a, b] = [vec3.dot(across[0], seen), vec3.dot(across[1], seen)];
  const sine = Math.sqrt(a * a + b * b);
  const arc = Math.atan2(sine, vec3.dot(predicted, seen));
  return { across, arcs: sine > 0 ? [(arc * a) / sine, (arc * b) / sine] : [arc, 0] };
}

/** The residuals are the arc from the predicted direction to the measured one. */
export function directionSensor(source: Directions): AttitudeSensor {
  const { name, times, measured, reference, noise, sensorToBody, alignmentSigma, timeSigma } = source;
  const alignment = alignmentStates(alignmentSigma, source.alignmentWalk);
  const states = timeSigma > 0 ? [...alignment, { name: 'time', sigma: timeSigma, walk: 0 }] : alignment;
  const nominal = quat.toMatrix(sensorToBody);
  const toBody = (values: Float64Array): Mat3 =>
    alignment.length > 0 ? quat.toMatrix(quat.turn(sensorToBody, vec3.at(values))) : nominal;
  const width = 3 + states.length;
  const result = {
    residuals: new Float64Array(2),
    variances: [noise * noise, noise * noise],
    partials: new Float64Array(2 * width),
  };

  return {
    name,
    times,
    states,
    direction: (sample, values) => ({
      body: mat3.apply(toBody(values), vec3.at(measured, 3 * sample)),
      reference: vec3.at(reference, 3 * sample),
      sigma: Math.hypot(noise, alignmentSigma),
      sharedSigma: alignmentSigma,
    }),
    observe(sample, attitude, values, rate) {
      const exposed = timeSigma > 0 ? quat.turn(attitude, vec3.scale(rate, values[alignment.length])) : attitude;
      const predicted = mat3.apply(quat.toMatrix(quat.conjugate(exposed)), vec3.at(reference, 3 * sample));
      const rotation = toBody(values);
      const seen = mat3.apply(rotation, vec3.at(measured, 3 * sample));
      const { across, arcs } = arcBetween(predicted, seen);
      result.residuals.set(arcs);
      for (let row = 0; row < 2; row++) {
        const byAttitude = vec3.cross(across[row], predicted);
        for (let axis = 0; axis < 3; axis++) result.partials[row * width + axis] = byAttitude[axis];
        if (alignment.length > 0)
          result.partials.set(mat3.apply(mat3.transpose(rotation), byAttitude), row * width + 3);
        if (timeSigma > 0) result.partials[(row + 1) * width - 1] = vec3.dot(byAttitude, rate);
      }
      return result;
    },
  };
}
