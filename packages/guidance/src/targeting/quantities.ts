// What a goal can be about. Elements are osculating, about the Earth, and in GCRF.
import { BODIES, EARTH_RADIUS_M, EarthRotation } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { DEGREE, KM, mat3, matrix, TURN, vec3, wrapSigned } from '@alidade/math';
import { keplerianElements, periodOf } from '@alidade/trajectory';
import type { KeplerianElements } from '@alidade/trajectory';
import { stateToRotating } from '../libration.ts';
import { aboutMoon } from './moments.ts';

type Measure<T = number> = (state: Float64Array, time: Instant, sky: Sky) => T;

export interface Quantity {
  /** In SI units or radians. */
  readonly of: Measure;
  /** What its name's unit is in those, and its default tolerance in those. */
  readonly unit: number;
  readonly tolerance: number;
  readonly wraps?: boolean;
  /** For a size, which has a corner at zero: two smooth components that vanish with it. */
  readonly components?: Measure<number[]>;
}

const { gm } = BODIES.earth;
const length = (of: Measure): Quantity => ({ of, unit: KM, tolerance: 1 });
const speed = (of: Measure): Quantity => ({ of, unit: KM, tolerance: 1e-4 });
const angle = (of: Measure): Quantity => ({ of, unit: DEGREE, tolerance: 1e-5 * DEGREE, wraps: true });
const ratio = (of: Measure): Quantity => ({ of, unit: 1, tolerance: 1e-6 });
const element =
  (pick: (elements: KeplerianElements) => number): Measure =>
  (state) =>
    pick(keplerianElements(state, gm));
const distance = (state: Float64Array): number => vec3.norm(vec3.at(state));
const radialSpeed = (state: Float64Array): number => vec3.dot(vec3.at(state), vec3.at(state, 3)) / distance(state);
const momentum = (state: Float64Array): vec3.Vec3 => vec3.cross(vec3.at(state), vec3.at(state, 3));
const apsisAltitude =
  (side: number): Measure =>
  (state) => {
    const divisor = 1 + side * keplerianElements(state, gm).eccentricity;
    return divisor > 0 ? vec3.norm(momentum(state)) ** 2 / gm / divisor - EARTH_RADIUS_M : NaN;
  };
const inRotating =
  (i: number): Measure =>
  (state, time, sky) =>
    matrix.apply(stateToRotating(time, sky), state)[i];

export const QUANTITIES = {
  semiMajorAxisKm: length(element((each) => each.semiMajorAxisM)),
  eccentricity: {
    ...ratio(element((each) => each.eccentricity)),
    components(state) {
      const size = vec3.norm(momentum(state));
      return [(size * size) / (gm * distance(state)) - 1, (size * radialSpeed(state)) / gm];
    },
  },
  eccentricityX: ratio(element((each) => each.eccentricity * Math.cos(each.argumentOfPericentre))),
  eccentricityY: ratio(element((each) => each.eccentricity * Math.sin(each.argumentOfPericentre))),
  inclinationDeg: {
    ...angle(element((each) => each.inclination)),
    wraps: false,
    components(state) {
      const [x, y, z] = vec3.unit(momentum(state));
      return [(2 * x) / (1 + z), (2 * y) / (1 + z)];
    },
  },
  ascendingNodeDeg: angle(element((each) => each.ascendingNode)),
  argumentOfPerigeeDeg: angle(element((each) => each.argumentOfPericentre)),
  argumentOfLatitudeDeg: angle(element((each) => each.argumentOfPericentre + each.trueAnomaly)),
  perigeeAltitudeKm: length(apsisAltitude(1)),
  apogeeAltitudeKm: length(apsisAltitude(-1)),
  periodS: { of: periodOf, unit: 1, tolerance: 1e-3 },
  c3Km2S2: { of: element((each) => -gm / each.semiMajorAxisM), unit: KM * KM, tolerance: 1 },
  distanceKm: length(distance),
  moonDistanceKm: length((state, time, sky) => distance(aboutMoon(state, time, sky))),
  speedKmS: speed((state) => vec3.norm(vec3.at(state, 3))),
  radialVelocityKmS: speed(radialSpeed),
  longitudeDeg: angle((state, time, sky) => {
    const toItrf = mat3.transpose(new EarthRotation(sky.earthOrientation, time).itrfToGcrf(0));
    const [x, y] = mat3.apply(toItrf, vec3.at(state));
    return Math.atan2(y, x);
  }),
  xKm: length((state) => state[0]),
  yKm: length((state) => state[1]),
  zKm: length((state) => state[2]),
  vxKmS: speed((state) => state[3]),
  vyKmS: speed((state) => state[4]),
  vzKmS: speed((state) => state[5]),
  rotatingXKm: length(inRotating(0)),
  rotatingYKm: length(inRotating(1)),
  rotatingZKm: length(inRotating(2)),
  rotatingVxKmS: speed(inRotating(3)),
  rotatingVyKmS: speed(inRotating(4)),
  rotatingVzKmS: speed(inRotating(5)),
} satisfies Record<string, Quantity>;

/** By how much a state misses a value. */
export function missOf({ of, wraps, components }: Quantity, value: number): Measure<number[]> {
  if (value === 0 && components) return components;
  return (...at) => [wraps ? wrapSigned(of(...at) - value, TURN) : of(...at) - value];
}
