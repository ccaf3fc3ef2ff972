// A Sun pointer's Sun sensor, magnetometer and rate gyros, all at 1 Hz.
import { sunFrameToIcrf } from '@alidade/attitude';
import { ARCSEC, mat3, quat, TURN, vec3 } from '@alidade/math';
import type { Quaternion, Random, Vec3 } from '@alidade/math';
import type { ReferenceVectors } from '@alidade/trajectory';

export interface SunPointerErrors {
  readonly sunToBody: Quaternion;
  readonly magnetometerToBody: Quaternion;
  /** In radians. */
  readonly sunNoise: number;
  readonly fieldNoiseT: number;
  readonly fieldBiasSigmaT: number;
  /** In radians and seconds. */
  readonly angleRandomWalk: number;
  readonly rateRandomWalk: number;
  readonly gyroBiasSigma: number;
}

export interface SunPointerSample {
  /** The truth, from the body to ICRF. */
  readonly attitude: Quaternion;
  /** atan2(x, z) and atan2(y, z) in the sensor's axes. There are none in eclipse. */
  readonly sunAngles?: readonly [number, number];
  readonly fieldT: Vec3;
  /** The mean over the second before, about the body axes. */
  readonly rate: Vec3;
}

/** The amplitude and the period in seconds of each wobble. */
const WOBBLES = [
  [250 * ARCSEC, 1100],
  [12 * ARCSEC, 47],
];

/** Body x stays on the Sun. It rolls by a quarter turn in the last third of the run. The references are for each second. */
export function simulateSunPointer(
  { sun, fieldT, sunlit }: Omit<ReferenceVectors, 'warnings'>,
  errors: SunPointerErrors,
  random: Random,
): { samples: SunPointerSample[]; fieldBiasT: Vec3 } {
  const [firstRoll, phases] = [TURN * random.uniform(), WOBBLES.map(() => random.normal3(TURN))];
  const attitudeAt = (t: number): Quaternion => {
    const rolled = Math.min(1, Math.max(0, (3 * t) / sunlit.length - 2));
    const roll = firstRoll + (TURN * rolled - Math.sin(TURN * rolled)) / 4;
    const wobble = [0, 1, 2].map((axis) =>
      WOBBLES.reduce((sum, [size, periodS], i) => sum + size * Math.sin((TURN * t) / periodS + phases[i][axis]), 0),
    );
    return quat.turn(
      quat.turn(sunFrameToIcrf(vec3.at(sun, 3 * Math.max(0, t)), [0, 0, 1]), [roll, 0, 0]),
      vec3.at(wobble),
    );
  };
  const fieldBiasT = random.normal3(errors.fieldBiasSigmaT);
  let drift = random.normal3(errors.gyroBiasSigma);

  const samples = Array.from(sunlit, (share, t): SunPointerSample => {
    const attitude = attitudeAt(t);
    const seenBy = (sensorToBody: Quaternion, vectors: Float64Array): Vec3 =>
      mat3.apply(quat.toMatrix(quat.conjugate(quat.multiply(attitude, sensorToBody))), vec3.at(vectors, 3 * t));
    const [x, y, z] = seenBy(errors.sunToBody, sun);
    const [alphaError, betaError] = random.normal3(errors.sunNoise);
    drift = vec3.add(drift, random.normal3(errors.rateRandomWalk));
    return {
      attitude,
      sunAngles: share === 1 ? [Math.atan2(x, z) + alphaError, Math.atan2(y, z) + betaError] : undefined,
      fieldT: [seenBy(errors.magnetometerToBody, fieldT), fieldBiasT, random.normal3(errors.fieldNoiseT)].reduce(
        vec3.add,
      ),
      rate: [quat.difference(attitudeAt(t - 1), attitude), drift, random.normal3(errors.angleRandomWalk)].reduce(
        vec3.add,
      ),
    };
  });
  return { samples, fieldBiasT };
}
