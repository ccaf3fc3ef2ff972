// The true attitude, and the true alignments.
import { errorInField } from '@alidade/errors';
import { ARCSEC, DEGREE, mat3, quat, TURN, vec3 } from '@alidade/math';
import type { Quaternion, Random, Vec3 } from '@alidade/math';
import type { AttitudeHistory } from '../attitude-truth.ts';
import type { Motion, Mounted, Planted, Scan, Wave } from './scenario.ts';

/** A small rotation vector in radians, at seconds from the start. */
export type Wobble = (t: number) => Vec3;

export function sumOfWaves(waves: readonly Wave[], random: Random): Wobble {
  // Each wave is its frequency, and for each axis the coefficients of a sine and a cosine.
  const terms = Float64Array.from(
    waves.flatMap(({ periodS, amplitudeArcsec, phaseDeg }) => [
      TURN / periodS,
      ...amplitudeArcsec.flatMap((amplitude, axis) => {
        const phase = phaseDeg ? phaseDeg[axis] * DEGREE : TURN * random.uniform();
        return [amplitude * ARCSEC * Math.cos(phase), amplitude * ARCSEC * Math.sin(phase)];
      }),
    ]),
  );
  return (t) => {
    let x = 0;
    let y = 0;
    let z = 0;
    for (let k = 0; k < terms.length; k += 7) {
      const sin = Math.sin(terms[k] * t);
      const cos = Math.cos(terms[k] * t);
      x += terms[k + 1] * sin + terms[k + 2] * cos;
      y += terms[k + 3] * sin + terms[k + 4] * cos;
      z += terms[k + 5] * sin + terms[k + 6] * cos;
    }
    return [x, y, z];
  };
}

/** A scan swells over this share of its time, and fades over as much. */
const RAMP = 1 / 6;

function scanAngles({ startS, stopS, amplitudeDeg, periodS, phaseDeg = vec3.ZERO }: Scan, t: number): Vec3 {
  const ramped = Math.min(1, Math.min(t - startS, stopS - t) / (RAMP * (stopS - startS)));
  const size = DEGREE * (ramped - Math.sin(TURN * ramped) / TURN);
  const about = (axis: number): number =>
    size * amplitudeDeg[axis] * Math.sin((TURN * (t - startS)) / periodS[axis] + phaseDeg[axis] * DEGREE);
  return [about(0), about(1), about(2)];
}

const ORBIT_STEP_S = 5;

/** Earth-centred GCRF, in m and m/s, at seconds from the start. */
export type StateHistory = (t: number) => ArrayLike<number>;

function towardsNadir(stateAt: StateHistory, durationS: number): AttitudeHistory {
  const steps = Math.ceil(durationS / ORBIT_STEP_S);
  const knots = new Float64Array(4 * (steps + 1));
  for (let k = 0, last = quat.IDENTITY; k <= steps; k++) {
    const state = stateAt((k / steps) * durationS);
    const z = vec3.unit(vec3.scale(vec3.at(state), -1));
    const y = vec3.unit(vec3.cross(z, vec3.at(state, 3)));
    if (!y.every(Number.isFinite))
      throw errorInField('input.motion.inertial', 'give it, as the orbit has no plane by which to point at the Earth');
    last = quat.withSignOf(quat.fromMatrix(mat3.transpose(mat3.fromRows(vec3.cross(y, z), y, z))), last);
    knots.set(last, 4 * k);
  }
  return (t) => {
    const place = (t / durationS) * steps;
    const k = Math.max(0, Math.min(steps - 1, Math.floor(place)));
    const part = (i: number): number => knots[4 * k + i] + (place - k) * (knots[4 * k + 4 + i] - knots[4 * k + i]);
    return quat.normalise([part(0), part(1), part(2), part(3)]);
  };
}

export function trueAttitude(
  motion: Motion,
  stateAt: StateHistory,
  durationS: number,
  random: Random,
): AttitudeHistory {
  const { inertial, scans = [], jitter = [] } = motion;
  const base = inertial ? (): Quaternion => inertial : towardsNadir(stateAt, durationS);
  const shake = sumOfWaves(jitter, random);
  return (t) => {
    let attitude = base(t);
    for (const scan of scans)
      if (t > scan.startS && t < scan.stopS) attitude = quat.turn(attitude, scanAngles(scan, t));
    return quat.turn(attitude, shake(t));
  };
}

/** A random walk about each axis, drawn for each second and joined by straight lines. */
function randomWalk(perRootS: number, durationS: number, random: Random): Wobble {
  if (perRootS === 0) return () => vec3.ZERO;
  const steps = Math.ceil(durationS);
  const knots = new Float64Array(3 * (steps + 1));
  for (let k = 3; k < knots.length; k++) knots[k] = knots[k - 3] + perRootS * random.normal();
  return (t) => {
    const k = Math.max(0, Math.min(steps - 1, Math.floor(t)));
    const from = vec3.at(knots, 3 * k);
    return vec3.add(from, vec3.scale(vec3.sub(vec3.at(knots, 3 * k + 3), from), t - k));
  };
}

/** How a sensor is turned from its nominal alignment, about its own axes: a(t) of eqs. 216 and 217. */
export interface TrueAlignment {
  readonly constant: Vec3;
  readonly at: Wobble;
}

export function trueAlignment(sensor: Mounted, planted: Planted, durationS: number, random: Random): TrueAlignment {
  const { alignmentSigmaArcsec = 0, alignmentWalkArcsecPerRootS = 0, alignmentCycle: cycle } = sensor;
  const constant = vec3.scale(planted.alignmentArcsec ?? random.normal3(alignmentSigmaArcsec), ARCSEC);
  const harmonics = cycle?.sigmaArcsec.map((sigma, k) => ({
    periodS: cycle.periodS / (k + 1),
    amplitudeArcsec: vec3.at(random.normal3(sigma).map((cosine) => Math.hypot(cosine, sigma * random.normal()))),
  }));
  const waves = sumOfWaves(planted.alignmentMotion ?? harmonics ?? [], random);
  const walk = randomWalk(planted.alignmentMotion ? 0 : alignmentWalkArcsecPerRootS * ARCSEC, durationS, random);
  return { constant, at: (t) => vec3.add(vec3.add(constant, waves(t)), walk(t)) };
}
