// Linear motion about the collinear libration points of the Sun and the Earth-Moon system (Hechler and Yáñez 2006,
// section 2).
import { addSeconds, BODIES, stateRotation } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { DAY, findRoot, mat3, TURN } from '@alidade/math';
import type { Mat3, Matrix, Vec3 } from '@alidade/math';
import { localToGcrf } from '@alidade/trajectory';
import type { ForceModel } from '@alidade/trajectory';

export type LibrationPoint = 'L1' | 'L2';

export const MASS_RATIO = (BODIES.earth.gm + BODIES.moon.gm) / (BODIES.sun.gm + BODIES.earth.gm + BODIES.moon.gm);
const MEAN_MOTION = TURN / (365.25636 * DAY);

export interface LinearTheory {
  /** From the Earth, in units of the Sun's distance (eq. 2.3). */
  readonly distance: number;
  /** The stiffness K (eq. 2.5). */
  readonly k: number;
  /** Of the oscillation in the ecliptic, in rad/s (eq. 2.9). */
  readonly inPlaneRate: number;
  /** Of the oscillation across the ecliptic, in rad/s (eq. 2.13). */
  readonly outOfPlaneRate: number;
  /** The ratio of y to x in the escaping term, and in the oscillation (eqs. 2.11 and 2.12). */
  readonly c1: number;
  readonly c2: number;
  /** The rate at which an escape grows, per second (eq. 2.10). */
  readonly escapeRate: number;
  /** The unit vector in the rotating frame along which a burn changes the escaping term most (eq. 2.26). */
  readonly escapeDirection: Vec3;
  /** The one in the ecliptic along which a burn leaves that term alone (eq. 2.27). */
  readonly nonEscapeDirection: Vec3;
}

/** The sign of the point's x in the rotating frame. */
export const sideOf = (point: LibrationPoint): number => (point === 'L2' ? 1 : -1);

const THEORIES = { L1: solveTheory('L1'), L2: solveTheory('L2') };

export const linearTheory = (point: LibrationPoint): LinearTheory => THEORIES[point];

function solveTheory(point: LibrationPoint): LinearTheory {
  const side = sideOf(point);
  const fromSun = (x: number): number => 1 + side * x;
  const imbalance = (x: number): number =>
    fromSun(x) - MASS_RATIO - (1 - MASS_RATIO) / (fromSun(x) * fromSun(x)) - (side * MASS_RATIO) / (x * x);
  const [near, far] = [0.005, 0.02].map((x) => ({ x, value: imbalance(x) }));
  const distance = findRoot(imbalance, near, far, 1e-17);

  const cube = (x: number): number => x * x * x;
  const k = MASS_RATIO / cube(distance) + (1 - MASS_RATIO) / cube(fromSun(distance));
  const root = Math.sqrt(9 * k * k - 8 * k);
  const omega = Math.sqrt((2 - k + root) / 2);
  const lambda = Math.sqrt((k - 2 + root) / 2);
  const c1 = (lambda * lambda - 1 - 2 * k) / (2 * lambda);
  const c2 = (omega * omega + 1 + 2 * k) / (2 * omega);
  const [x, y] = [-c2 / (c1 * omega - c2 * lambda), 1 / (c1 * lambda + c2 * omega)];
  const length = Math.hypot(x, y);
  return {
    distance,
    k,
    inPlaneRate: omega * MEAN_MOTION,
    outOfPlaneRate: Math.sqrt(k) * MEAN_MOTION,
    c1,
    c2,
    escapeRate: lambda * MEAN_MOTION,
    escapeDirection: [x / length, y / length, 0],
    nonEscapeDirection: [y / length, -x / length, 0],
  };
}

/** The rotating frame has x from the Sun to the Earth-Moon barycentre, and z along the normal of that orbit. */
export function rotatingToGcrf(instant: Instant, { ephemeris }: Sky): Mat3 {
  const sun = ephemeris.geocentricState('sun', instant);
  const fromSun = ephemeris.geocentricState('earth-moon-barycentre', instant).map((value, i) => value - sun[i]);
  return localToGcrf('RTN', fromSun);
}

/** The linear theory's escape direction, in GCRF. */
export const escapeDirectionAt = (point: LibrationPoint, instant: Instant, sky: Sky): Vec3 =>
  mat3.apply(rotatingToGcrf(instant, sky), linearTheory(point).escapeDirection);

/** The 6×6 matrix that takes a GCRF state into the rotating frame, with the velocity as it is seen from that frame. */
export function stateToRotating(instant: Instant, sky: Sky): Matrix {
  const stepS = 60;
  const [before, now, after] = [-stepS, 0, stepS].map((offsetS) =>
    mat3.transpose(rotatingToGcrf(addSeconds(instant, offsetS), sky)),
  );
  return stateRotation(
    now,
    Array.from(now, (_, i) => (after[i] - before[i]) / (2 * stepS)),
  );
}

/** The point on whose side of the Earth a geocentric GCRF position lies. */
export function nearerPoint(position: Vec3, instant: Instant, sky: Sky): LibrationPoint {
  return mat3.apply(mat3.transpose(rotatingToGcrf(instant, sky)), position)[0] > 0 ? 'L2' : 'L1';
}

export function requireSun({ thirdBodies }: ForceModel): void {
  if (!thirdBodies.includes('sun'))
    throw new AlidadeError(
      'no-solution',
      'there is no libration point without the Sun: add "sun" to forceModel.thirdBodies',
    );
}
