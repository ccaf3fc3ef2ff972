import { quat } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { GAP_INTERVALS, UNKNOWN_COVARIANCE, usualIntervalS } from './samples.ts';
import type { SampleWriter } from './samples.ts';

/**
 * Passes on the spacecraft's own attitude solution. `quaternions` are body to ICRF, and NaN where a sample is not valid.
 * Without `sigma`, in radians about the body axes, the uncertainty is unknown.
 */
export function copyOnboardAttitude(
  times: BigInt64Array,
  quaternions: Float64Array,
  sigma: Vec3 | undefined,
  writer: SampleWriter,
): void {
  const covariance = sigma ? [...sigma.map((value) => value * value), 0, 0, 0] : UNKNOWN_COVARIANCE;
  writer.continuityS = GAP_INTERVALS * usualIntervalS(times);
  times.forEach((time, i) => {
    const q = quat.at(quaternions, 4 * i);
    writer.add(time, Number.isNaN(q[0]) ? undefined : q, covariance, 0);
  });
}
