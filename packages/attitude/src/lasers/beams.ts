// Laser beams as they are stored, in their tracker's frame, and as they are given out, in ICRF.
import { secondsBetween } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { lastAtOrBefore, mat3, quat, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import { ATTITUDE_FLAGS } from '../flags.ts';
import { attitudeAt, GAP_INTERVALS, usualIntervalS } from '../samples.ts';
import type { AttitudeSamples } from '../samples.ts';
import type { BeamCorrection } from './ocean-scans.ts';
import type { FilteredSpots } from './spot-filter.ts';

/** Plain data. Single precision rounds a beam 10 mrad from the boresight by under 0.001 µrad. */
export interface BeamTrack {
  readonly times: BigInt64Array;
  readonly count: number;
  readonly sensorToBody: Quaternion;
  /** For each time and beam: the h and v of its direction (h, v, 1), its mean squared angle of error, and its flags. */
  readonly tangents: Float32Array;
  readonly variances: Float32Array;
  readonly flags: Uint8Array;
  /** Samples up to the first apart are continuous; up to the second, they are bridged as a gap. */
  readonly continuityS: number;
  readonly maxGapS: number;
}

export interface BeamPoint {
  /** A unit vector in ICRF, without aberration. */
  readonly direction?: Vec3;
  /** The root of the mean squared angle between it and the true one. NaN if unknown. */
  readonly sigma: number;
  readonly flags: number;
}

/** Turns filtered spots by the correction of their time. Where that is not known, the beams are not either. */
export function beamTrack(
  { times, count, ...spots }: FilteredSpots,
  sensorToBody: Quaternion,
  correctionAt: (time: Instant) => BeamCorrection | undefined,
  maxGapS: number,
): BeamTrack {
  const [tangents, variances] = [new Float32Array(spots.tangents.length), new Float32Array(spots.variances.length)];
  const flags = spots.flags.slice();
  const toSensor = quat.toMatrix(quat.conjugate(sensorToBody));
  const m = new Float64Array(9);
  let turn: Vec3 | undefined;
  for (let i = 0; i < times.length; i++) {
    const correction = correctionAt(times[i]);
    if (correction && correction.turn !== turn)
      m.set(quat.toMatrix(quat.fromRotationVector(mat3.apply(toSensor, (turn = correction.turn)))));
    const added = correction ? 2 * correction.sigma * correction.sigma : NaN;
    for (let at = i * count; at < (i + 1) * count; at++) {
      const h = spots.tangents[2 * at];
      const v = spots.tangents[2 * at + 1];
      const depth = correction ? m[6] * h + m[7] * v + m[8] : NaN;
      tangents[2 * at] = (m[0] * h + m[1] * v + m[2]) / depth;
      tangents[2 * at + 1] = (m[3] * h + m[4] * v + m[5]) / depth;
      variances[at] = spots.variances[at] + added;
      if (!correction) flags[at] |= ATTITUDE_FLAGS.noSolution;
    }
  }
  const continuityS = GAP_INTERVALS * usualIntervalS(times);
  return { times, count, sensorToBody, tangents, variances, flags, continuityS, maxGapS };
}

/** A view of what it takes to give any time in a span. */
export function sliceBeams(track: BeamTrack, { start, stop }: Span): BeamTrack {
  const { times, count } = track;
  const [from, to] = [Math.max(0, lastAtOrBefore(times, start)), lastAtOrBefore(times, stop) + 2];
  return {
    ...track,
    times: times.subarray(from, to),
    tangents: track.tangents.subarray(2 * count * from, 2 * count * to),
    variances: track.variances.subarray(count * from, count * to),
    flags: track.flags.subarray(count * from, count * to),
  };
}

export const NO_BEAM: BeamPoint = { sigma: NaN, flags: ATTITUDE_FLAGS.noSolution };

/** Every beam at a time (Smith, Bae and Schutz, eq. 166), with the attitude's error across it and its own in the sigma. */
export function beamsAt(track: BeamTrack, samples: AttitudeSamples, time: Instant): BeamPoint[] {
  const { times, count, tangents, variances } = track;
  const before = lastAtOrBefore(times, time);
  const after = before >= 0 && times[before] === time ? before : before + 1;
  const apartS = before >= 0 && after < times.length ? secondsBetween(times[before], times[after]) : Infinity;
  const { quaternion, variances: diagonal, cross, flags: attitudeFlags } = attitudeAt(samples, time);
  const isGap = apartS > track.continuityS;
  if (!quaternion || (isGap && apartS > track.maxGapS)) return Array<BeamPoint>(count).fill(NO_BEAM);

  const share = apartS > 0 ? secondsBetween(times[before], time) / apartS : 0;
  const [toBody, toIcrf] = [quat.toMatrix(track.sensorToBody), quat.toMatrix(quaternion)];
  return Array.from({ length: count }, (_, beam): BeamPoint => {
    const [a, b] = [before * count + beam, after * count + beam];
    const flags = attitudeFlags | track.flags[a] | track.flags[b] | (isGap ? ATTITUDE_FLAGS.gap : 0);
    if (flags & ATTITUDE_FLAGS.noSolution) return NO_BEAM;
    const blend = (first: number, second: number): number => first + share * (second - first);
    const seen: Vec3 = [blend(tangents[2 * a], tangents[2 * b]), blend(tangents[2 * a + 1], tangents[2 * b + 1]), 1];
    const body = mat3.apply(toBody, vec3.unit(seen));
    const [x, y, z] = body;
    const across =
      diagonal[0] * (1 - x * x) +
      diagonal[1] * (1 - y * y) +
      diagonal[2] * (1 - z * z) -
      2 * (cross[0] * x * y + cross[1] * x * z + cross[2] * y * z);
    const sigma = isGap ? NaN : Math.sqrt(across + blend(variances[a], variances[b]));
    return { direction: mat3.apply(toIcrf, body), sigma, flags };
  });
}
