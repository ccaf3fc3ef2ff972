// A three-axis magnetometer as a sensor of the filter, with its bias and its scale errors as states.
import { secondsBetween } from '@alidade/astro';
import { mat3, quat, vec3 } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';
import { arcBetween } from '../direction-sensor.ts';
import { alignmentStates } from '../sensor.ts';
import type { AttitudeSensor, SensorState } from '../sensor.ts';

/** A bias in the sensor's axes, and its standard deviation on each of them. */
export interface KnownBias {
  readonly biasT: Vec3;
  readonly sigmaT: number;
}

export interface Magnetometer {
  readonly name: string;
  readonly times: BigInt64Array;
  /** Three numbers for each time: as read in the sensor's axes, and as modelled in ICRF. */
  readonly readingsT: Float64Array;
  readonly fieldT: Float64Array;
  /** On each axis, of the reading and the model together. */
  readonly noiseT: number;
  /** The states named `bias` count from this. */
  readonly prior: KnownBias;
  /** From the field's strength, if that tells more than the prior. Directions then rest on it, and not on the states. */
  readonly fitted?: KnownBias;
  /** In T/√s. */
  readonly biasWalk: number;
  /** Of each axis's scale, as a fraction. */
  readonly scaleSigma: number;
  readonly sensorToBody: Quaternion;
  readonly alignmentSigma: number;
  readonly alignmentWalk: number;
}

const threeOf = (state: SensorState): SensorState[] => [state, state, state];

/**
 * The residuals are the arc from the predicted direction to the measured one, and the relative excess of the strength.
 * The last does not depend on the attitude, so an attitude that is still far off cannot pass for a bias.
 */
export function magnetometerSensor(source: Magnetometer): AttitudeSensor {
  const { name, times, readingsT, fieldT, noiseT, prior, fitted, scaleSigma, sensorToBody, alignmentSigma } = source;
  const bias = threeOf({ name: 'bias', sigma: prior.sigmaT, walk: source.biasWalk });
  const scale = scaleSigma > 0 ? threeOf({ name: 'scale', sigma: scaleSigma, walk: 0 }) : [];
  const alignment = alignmentStates(alignmentSigma, source.alignmentWalk);
  const states = [...bias, ...scale, ...alignment];
  const [scaleAt, alignmentAt, width] = [bias.length, bias.length + scale.length, 3 + states.length];
  const nominal = quat.toMatrix(sensorToBody);
  const toBody = (values: Float64Array): Mat3 =>
    alignment.length > 0 ? quat.toMatrix(quat.turn(sensorToBody, vec3.at(values, alignmentAt))) : nominal;
  const corrected = (sample: number, values: Float64Array): Vec3 => {
    const field = vec3.sub(vec3.sub(vec3.at(readingsT, 3 * sample), prior.biasT), vec3.at(values));
    return scale.length > 0 ? vec3.at(field.map((value, k) => value / (1 + values[scaleAt + k]))) : field;
  };
  const strongest = times.reduce((most, _, i) => Math.max(most, vec3.norm(vec3.at(fieldT, 3 * i))), 0);
  const spanS = times.length > 0 ? secondsBetween(times[0], times[times.length - 1]) : 0;
  const biasSigma = Math.hypot((fitted ?? prior).sigmaT, source.biasWalk * Math.sqrt(spanS));
  const result = {
    residuals: new Float64Array(3),
    variances: new Float64Array(3),
    partials: new Float64Array(3 * width),
  };

  return {
    name,
    times,
    states,
    direction(sample, values) {
      const reference = vec3.at(fieldT, 3 * sample);
      const field = fitted ? vec3.sub(vec3.at(readingsT, 3 * sample), fitted.biasT) : corrected(sample, values);
      return {
        body: mat3.apply(toBody(values), field),
        reference,
        sigma: Math.hypot(Math.hypot(noiseT, biasSigma) / vec3.norm(reference), alignmentSigma, scaleSigma),
        sharedSigma: Math.hypot(biasSigma / strongest, alignmentSigma, scaleSigma),
      };
    },
    observe(sample, attitude, values) {
      const reference = vec3.at(fieldT, 3 * sample);
      const strength = vec3.norm(reference);
      const predicted = mat3.apply(quat.toMatrix(quat.conjugate(attitude)), vec3.unit(reference));
      const rotation = toBody(values);
      const toSensor = mat3.transpose(rotation);
      const seen = mat3.apply(rotation, corrected(sample, values));
      const { across, arcs } = arcBetween(predicted, vec3.unit(seen));
      const variance = (noiseT / strength) ** 2;
      // Noise across the field lengthens a reading by σ²/B on average.
      result.residuals.set([...arcs, vec3.norm(seen) / strength - 1 - variance]);
      result.variances.fill(variance);
      const inSensor = mat3.apply(toSensor, predicted);
      [...across, predicted].forEach((axis, row) => {
        const at = row * width;
        const byAttitude = vec3.cross(axis, predicted);
        const byReading = mat3.apply(toSensor, axis);
        result.partials.set(byAttitude, at);
        for (let k = 0; k < 3; k++) {
          const gain = scale.length > 0 ? 1 + values[scaleAt + k] : 1;
          result.partials[at + 3 + k] = byReading[k] / (gain * strength);
          if (scale.length > 0) result.partials[at + 3 + scaleAt + k] = (byReading[k] * inSensor[k]) / gain;
        }
        if (alignment.length > 0) result.partials.set(mat3.apply(toSensor, byAttitude), at + 3 + alignmentAt);
      });
      return result;
    },
  };
}
