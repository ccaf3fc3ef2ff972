// An observatory's star camera at 1 Hz and its gyros at 4 Hz, while it stares, slews and scans.
import { ARCSEC, DEGREE, mat3, quat, TURN, vec3 } from '@alidade/math';
import type { Random, Vec3 } from '@alidade/math';
import type { AttitudeHistory } from './attitude-truth.ts';

const GYRO_INTERVAL_S = 0.25;
/** Of the first gyro sample, so that none falls on an exposure. */
export const GYRO_START_S = 0.06;
/** As fractions of the run. */
const SLEW = [0.3, 0.36];
const FIELD_RADIUS = 7 * DEGREE;

export const isSlewing = (t: number, durationS: number): boolean => t > SLEW[0] * durationS && t < SLEW[1] * durationS;

/** It stares, slews by 15° about z, and then scans to and fro about y at up to 20 arcsec/s, with jitter throughout. */
export function observatoryPointing(durationS: number, random: Random): AttitudeHistory {
  const start = quat.fromRotationVector(random.normal3(1));
  const phases = random.normal3(TURN);
  const periodS = durationS / 8;
  return (t) => {
    const slewed = Math.min(1, Math.max(0, (t / durationS - SLEW[0]) / (SLEW[1] - SLEW[0])));
    const slew = 15 * DEGREE * (slewed - Math.sin(TURN * slewed) / TURN);
    const scanned = Math.max(0, t - 0.4 * durationS) / periodS;
    const scan = ((20 * ARCSEC * periodS) / TURN) * (1 - Math.cos(TURN * scanned));
    const jitter = phases.map((phase, axis) => 0.5 * ARCSEC * Math.sin((TURN * t) / (23 + 7 * axis) + phase));
    return quat.turn(quat.turn(quat.turn(start, [0, 0, slew]), [0, scan, 0]), vec3.at(jitter));
  };
}

/** ICRF directions, spread evenly over the field of a camera that looks along its +x axis. */
export function starField(cameraToIcrf: quat.Quaternion, count: number, random: Random): Vec3[] {
  return Array.from({ length: count }, () => {
    const [off, around] = [FIELD_RADIUS * Math.sqrt(random.uniform()), TURN * random.uniform()];
    const direction: Vec3 = [Math.cos(off), Math.sin(off) * Math.cos(around), Math.sin(off) * Math.sin(around)];
    return mat3.apply(quat.toMatrix(cameraToIcrf), direction);
  });
}

export interface GyroErrors {
  readonly axes: readonly Vec3[];
  readonly angleRandomWalk: number;
  readonly rateRandomWalk: number;
  readonly readoutNoise: number;
  readonly biasSigma: number;
}

/** The accumulated angles in radians, sample by sample. `fault` turns a sound reading into the one that is sent. */
export function simulateGyroAngles(
  truth: AttitudeHistory,
  durationS: number,
  gyro: GyroErrors,
  random: Random,
  fault: (angle: number, axis: number, t: number) => number = (angle) => angle,
): Float64Array {
  const dt = GYRO_INTERVAL_S;
  const units = gyro.axes.map((axis) => ({ axis, angle: 0, bias: gyro.biasSigma * random.normal() }));
  const angles = new Float64Array((durationS / dt) * units.length);
  for (let k = 0; k * dt < durationS; k++) {
    const t = GYRO_START_S + k * dt;
    const turned = quat.difference(truth(t - dt), truth(t));
    units.forEach((unit, i) => {
      unit.bias += gyro.rateRandomWalk * Math.sqrt(dt) * random.normal();
      unit.angle +=
        vec3.dot(unit.axis, turned) + unit.bias * dt + gyro.angleRandomWalk * Math.sqrt(dt) * random.normal();
      angles[k * units.length + i] = fault(unit.angle + gyro.readoutNoise * random.normal(), i, t);
    });
  }
  return angles;
}
