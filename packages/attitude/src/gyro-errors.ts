// The gyro's errors as states of the filter: its bias in the body frame, and, unless it is calibrated exactly, a 3×3
// matrix K for its axes and scales and the lateness of its time tags. The true rate is (I − K) × measured − bias.
import { quat } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import { BIAS } from './covariance.ts';
import { LATENESS, MATRIX } from './gyro.ts';
import type { GyroRun, GyroTrack } from './gyro.ts';

/** Adds the initial uncertainty of the bias. */
export function addBiasPrior(p: Float64Array, n: number, { gyro, geometry }: GyroTrack): void {
  for (let i = 0; i < 3; i++)
    for (let j = 0; j < 3; j++) p[(BIAS + i) * n + BIAS + j] += gyro.biasSigma * gyro.biasSigma * geometry[3 * i + j];
}

/** Each sense axis is off by its scale error along itself and by its misalignment across, and adds its share of that to K. */
export function addCalibrationPrior(p: Float64Array, n: number, { gyro, combination, errorCount }: GyroTrack): void {
  if (errorCount === MATRIX) return;
  const { axes, axisSigma, scaleSigma, timeSigma } = gyro;
  p[(BIAS + LATENESS) * (n + 1)] = timeSigma * timeSigma;
  axes.forEach((axis, sense) => {
    const share = (k: number): number => combination.values[Math.floor(k / 3) * axes.length + sense];
    for (let a = 0; a < 9; a++) {
      for (let b = 0; b < 9; b++) {
        const along = axis[a % 3] * axis[b % 3];
        const variance = scaleSigma * scaleSigma * along + axisSigma * axisSigma * ((a % 3 === b % 3 ? 1 : 0) - along);
        p[(BIAS + MATRIX + a) * n + BIAS + MATRIX + b] += share(a) * share(b) * variance;
      }
    }
  });
}

/**
 * Writes the attitude's rows of the transition matrix, for a step in which the body turns by `rotation` (Smith, Bae and
 * Schutz, eq. 39). The bias is subtracted from the gyro's rate here, so its block has the opposite sign; it is integrated
 * by the trapezium rule. The step may go back in time.
 */
export function attitudeTransition(
  track: GyroTrack,
  run: GyroRun,
  fromS: number,
  toS: number,
  rotation: Quaternion,
  out: Float64Array,
): void {
  const core = BIAS + track.errorCount;
  const turn = quat.toMatrix(rotation);
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) {
      out[core * i + j] = turn[3 * j + i];
      out[core * i + BIAS + j] = ((fromS - toS) / 2) * (turn[3 * j + i] + (i === j ? 1 : 0));
    }
  }
  if (track.errorCount === MATRIX) return;

  const angle = quat.toRotationVector(rotation);
  const [before, after] = [track.rateAt(run, fromS), track.rateAt(run, toS)];
  for (let i = 0; i < 3; i++) {
    for (let k = 0; k < 9; k++) {
      const j = Math.floor(k / 3);
      out[core * i + BIAS + MATRIX + k] = (-angle[k % 3] / 2) * (turn[3 * j + i] + (i === j ? 1 : 0));
    }
    out[core * i + BIAS + LATENESS] =
      after[i] - turn[i] * before[0] - turn[3 + i] * before[1] - turn[6 + i] * before[2];
  }
}

/** The gyro's process noise (eq. 43, without the readout noise, which does not accumulate), and that of any steps in its drift. */
export function addGyroNoise(p: Float64Array, n: number, track: GyroTrack, fromS: number, toS: number): void {
  const { gyro, geometry } = track;
  const dt = toS - fromS;
  const rate = gyro.rateRandomWalk * gyro.rateRandomWalk * Math.abs(dt);
  const angle = gyro.angleRandomWalk * gyro.angleRandomWalk * Math.abs(dt) + (rate * dt * dt) / 3;
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) {
      const g = geometry[3 * i + j];
      p[i * n + j] += angle * g;
      p[i * n + BIAS + j] -= (rate * dt * g) / 2;
      p[(BIAS + i) * n + j] -= (rate * dt * g) / 2;
      p[(BIAS + i) * n + BIAS + j] += rate * g;
    }
  }
  for (const { sample, rateCovariance, angleCovariance } of track.steps) {
    if (track.times[sample] < fromS === track.times[sample] < toS) continue;
    const since = toS - track.times[sample];
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) {
        const c = rateCovariance[3 * i + j];
        p[i * n + j] += angleCovariance[3 * i + j] + c * since * since;
        p[i * n + BIAS + j] -= c * since;
        p[(BIAS + i) * n + j] -= c * since;
        p[(BIAS + i) * n + BIAS + j] += c;
      }
    }
  }
}
