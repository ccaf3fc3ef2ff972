// Osculating Lissajous elements (Hechler and Yáñez 2006, section 2.2).
import type { Instant, Sky } from '@alidade/astro';
import { matrix, vec3 } from '@alidade/math';
import { linearTheory, sideOf, stateToRotating } from '../libration.ts';
import type { LibrationPoint } from '../libration.ts';

/** The terms of eqs. 2.18 to 2.20, with time counted from the state's own epoch. */
export interface LissajousElements {
  /** A1, which grows. */
  readonly escapingM: number;
  /** A2, which dies away. */
  readonly decayingM: number;
  readonly ayM: number;
  readonly azM: number;
  readonly inPlanePhase: number;
  readonly outOfPlanePhase: number;
}

/** The point's geocentric state in the rotating frame. Its distance from the Earth-Moon barycentre follows the Sun's. */
function pointState(point: LibrationPoint, instant: Instant, sky: Sky): Float64Array {
  const share = sideOf(point) * linearTheory(point).distance;
  const sun = sky.ephemeris.geocentricState('sun', instant);
  const barycentre = sky.ephemeris.geocentricState('earth-moon-barycentre', instant);
  const state = barycentre.map((value, i) => value + share * (value - sun[i]));
  return matrix.apply(stateToRotating(instant, sky), state);
}

/** From a geocentric GCRF state to one from the point, in the rotating frame. */
export function stateFromPoint(state: Float64Array, point: LibrationPoint, instant: Instant, sky: Sky): Float64Array {
  const origin = pointState(point, instant, sky);
  return matrix.apply(stateToRotating(instant, sky), state).map((value, i) => value - origin[i]);
}

export function stateFromEarth(local: Float64Array, point: LibrationPoint, instant: Instant, sky: Sky): Float64Array {
  const rotating = pointState(point, instant, sky).map((value, i) => value + local[i]);
  return matrix.apply(matrix.invert(stateToRotating(instant, sky)), rotating);
}

/** Of a state from the point, in the rotating frame (eq. 2.14). */
export function lissajousElements(local: ArrayLike<number>, point: LibrationPoint): LissajousElements {
  const { c1, c2, inPlaneRate: omega, outOfPlaneRate, escapeRate: lambda } = linearTheory(point);
  const [[x, y, z], [vx, vy, vz]] = [vec3.at(local), vec3.at(local, 3)];
  const [d1, d2] = [c1 * lambda + c2 * omega, c1 * omega - c2 * lambda];
  const [sum, difference] = [(c2 * omega * x + vy) / d1, (omega * y - c2 * vx) / d2];
  const [a3, a4] = [x - sum, (c1 * vx - lambda * y) / d2];
  return {
    escapingM: (sum + difference) / 2,
    decayingM: (sum - difference) / 2,
    ayM: c2 * Math.hypot(a3, a4),
    azM: Math.hypot(z, vz / outOfPlaneRate),
    inPlanePhase: Math.atan2(-a4, a3),
    outOfPlanePhase: Math.atan2(-vz / outOfPlaneRate, z),
  };
}

/** The state from the point in the rotating frame, `t` seconds after the elements' epoch (eqs. 2.18 to 2.23). */
export function lissajousState(elements: LissajousElements, point: LibrationPoint, t = 0): Float64Array {
  const { c1, c2, inPlaneRate: omega, outOfPlaneRate, escapeRate: lambda } = linearTheory(point);
  const { ayM, azM } = elements;
  const escaping = elements.escapingM === 0 ? 0 : elements.escapingM * Math.exp(lambda * t);
  const decaying = elements.decayingM * Math.exp(-lambda * t);
  const [inPlane, outOfPlane] = [omega * t + elements.inPlanePhase, outOfPlaneRate * t + elements.outOfPlanePhase];
  const [cos, sin] = [ayM * Math.cos(inPlane), ayM * Math.sin(inPlane)];
  return Float64Array.of(
    escaping + decaying + cos / c2,
    c1 * (escaping - decaying) - sin,
    azM * Math.cos(outOfPlane),
    lambda * (escaping - decaying) - (omega * sin) / c2,
    c1 * lambda * (escaping + decaying) - omega * cos,
    -azM * outOfPlaneRate * Math.sin(outOfPlane),
  );
}

export const osculatingElements = (
  state: Float64Array,
  point: LibrationPoint,
  instant: Instant,
  sky: Sky,
): LissajousElements => lissajousElements(stateFromPoint(state, point, instant, sky), point);

/** The derivatives of the escaping term by the geocentric GCRF state. */
export function escapingGradient(point: LibrationPoint, instant: Instant, sky: Sky): Float64Array {
  const columns = matrix.toRows(matrix.transpose(stateToRotating(instant, sky)));
  return Float64Array.from(columns, (column) => lissajousElements(column, point).escapingM);
}
