// A gyro's accumulated angles, with the errors of Smith, Bae and Schutz's eq. 177 and section 4.4.5.
import { ARCSEC, mat3, quat, vec3 } from '@alidade/math';
import type { Random, Vec3 } from '@alidade/math';
import type { AttitudeHistory } from '../attitude-truth.ts';
import type { GyroSetup, Planted } from './scenario.ts';

/** The body's rate is integrated in steps no longer than this, so that a slow gyro's angles hold the coning. */
const LONGEST_STEP_S = 0.0201;

export interface TrueSenseAxis {
  readonly direction: Vec3;
  readonly scalePpm: number;
  /** At the start. */
  readonly biasArcsecPerS: number;
}

export interface GyroInstrument {
  readonly axes: readonly TrueSenseAxis[];
  /** In radians, rounded to counts and not wrapped. Times must ascend, and the next call overwrites the answer. */
  readonly read: (t: number) => Float64Array;
}

export function gyroInstrument(
  gyro: GyroSetup,
  planted: Planted,
  truth: AttitudeHistory,
  random: Random,
): GyroInstrument {
  const axes = gyro.axes.map(({ direction }, i): TrueSenseAxis => {
    const given = planted.axes?.at(i);
    const turn = vec3.scale(given?.misalignmentArcsec ?? random.normal3(gyro.axisSigmaArcsec ?? 0), ARCSEC);
    return {
      direction: mat3.apply(quat.toMatrix(quat.fromRotationVector(turn)), vec3.unit(direction)),
      scalePpm: given?.scalePpm ?? (gyro.scaleSigmaPpm ?? 0) * random.normal(),
      biasArcsecPerS: given?.biasArcsecPerS ?? (gyro.biasSigmaArcsecPerS ?? 0) * random.normal(),
    };
  });
  const senses = axes.map(({ direction, scalePpm }) => vec3.scale(direction, 1 + scalePpm * 1e-6));
  const [white, angleWalk, rateWalk] = [
    gyro.angleNoiseRad,
    gyro.angleRandomWalkRadPerRootS,
    gyro.rateRandomWalkRadPerS1p5,
  ].map((noise = 0) => noise * (planted.noiseFactor ?? 1));
  const count = (gyro.resolutionArcsec ?? 0) * ARCSEC;
  const biases = Float64Array.from(axes, ({ biasArcsecPerS }) => biasArcsecPerS * ARCSEC);
  const angles = Float64Array.from(axes, () => (gyro.wrapArcsec ?? 1) * ARCSEC * random.uniform());
  const readings = new Float64Array(axes.length);
  let [last, attitude] = [NaN, quat.IDENTITY];

  const read = (t: number): Float64Array => {
    if (Number.isNaN(last)) [last, attitude] = [t, truth(t)];
    const dt = t - last;
    const steps = Math.ceil(dt / LONGEST_STEP_S);
    let turned = vec3.ZERO;
    for (let step = 1; step <= steps; step++) {
      const next = truth(last + (step / steps) * dt);
      turned = vec3.add(turned, quat.difference(attitude, next));
      attitude = next;
    }
    last = t;
    for (let i = 0; i < angles.length; i++) {
      biases[i] += rateWalk * Math.sqrt(dt) * random.normal();
      angles[i] += vec3.dot(senses[i], turned) + biases[i] * dt + angleWalk * Math.sqrt(dt) * random.normal();
      const reading = angles[i] + white * random.normal();
      readings[i] = count > 0 ? count * Math.round(reading / count) : reading;
    }
    return readings;
  };
  return { axes, read };
}
