import { aberrated } from '@alidade/astro';
import { mat3, quat, TURN, vec3 } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';
import type { AttitudeMotion } from './history.ts';

export interface InstrumentAlignment {
  readonly instrumentToBody: Quaternion;
  /** Of the alignment, about the instrument's axes, in radians. */
  readonly sigmas: Vec3;
}

/** Angles are in radians. The boresight is the instrument's z axis. What is unknown or undefined is NaN. */
export interface InstrumentPointing {
  readonly instrumentToIcrf: Quaternion;
  readonly rightAscension: number;
  readonly declination: number;
  /** Of the instrument's x axis, from north through east. */
  readonly positionAngle: number;
  /** About the instrument's axes. */
  readonly rate: Vec3;
  readonly covariance: Mat3;
  /** Of RA times cos Dec, Dec and the position angle. */
  readonly skyRate: Vec3;
  readonly skyCovariance: Mat3;
}

export const BORESIGHT: Vec3 = [0, 0, 1];

/** Nearer to a pole than this, the boresight's meridian is taken to be that of RA 0. */
const AT_THE_POLE = 1e-12;

function withinTurn(angle: number): number {
  const wrapped = angle < 0 ? angle + TURN : angle;
  return wrapped === TURN ? 0 : wrapped;
}

/**
 * The turn that takes the direction in which a moving observer sees a star to the one in a catalogue. Aberration moves a
 * star along the great circle through the apex and keeps angles, so the same turn serves the position angle.
 */
function undoAberration(seen: Vec3, beta: Vec3): Quaternion {
  const natural = aberrated(seen, vec3.scale(beta, -1));
  return quat.normalise([...vec3.cross(seen, natural), 1 + vec3.dot(seen, natural)]);
}

/** With `beta`, the observer's barycentric velocity over that of light, it points where a catalogue has the star in view. */
export function instrumentPointing(
  body: Required<AttitudeMotion>,
  { instrumentToBody, sigmas }: InstrumentAlignment,
  beta?: Vec3,
): InstrumentPointing {
  const seen = quat.multiply(body.attitude, instrumentToBody);
  const instrumentToIcrf = beta
    ? quat.multiply(undoAberration(mat3.apply(quat.toMatrix(seen), BORESIGHT), beta), seen)
    : seen;
  const toInstrument = quat.toMatrix(quat.conjugate(instrumentToBody));
  const rate = mat3.apply(toInstrument, body.rate);
  const covariance = Array.from(
    mat3.transformCovariance(toInstrument, body.covariance),
    (value, k) => value + (k % 4 === 0 ? sigmas[k / 4] * sigmas[k / 4] : 0),
  );

  const toIcrf = quat.toMatrix(instrumentToIcrf);
  const [xAxis, boresight] = [mat3.apply(toIcrf, [1, 0, 0]), mat3.apply(toIcrf, BORESIGHT)];
  const cosDec = Math.hypot(boresight[0], boresight[1]);
  const rightAscension = cosDec < AT_THE_POLE ? 0 : Math.atan2(boresight[1], boresight[0]);
  const east: Vec3 = [-Math.sin(rightAscension), Math.cos(rightAscension), 0];
  const [s, c] = [vec3.dot(xAxis, east), vec3.dot(xAxis, vec3.cross(boresight, east))];
  // What a small turn about each of the instrument's axes does on the sky. Moving east also turns the meridian.
  const tanDec = cosDec < AT_THE_POLE ? NaN : boresight[2] / cosDec;
  const toSky = [c, s, 0, -s, c, 0, tanDec * c, tanDec * s, -1];
  return {
    instrumentToIcrf,
    rightAscension: withinTurn(rightAscension),
    declination: Math.atan2(boresight[2], cosDec),
    positionAngle: withinTurn(Math.atan2(s, c)),
    rate,
    covariance,
    skyRate: mat3.apply(toSky, rate),
    skyCovariance: mat3.transformCovariance(toSky, covariance),
  };
}
