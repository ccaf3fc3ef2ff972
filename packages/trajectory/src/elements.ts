import { BODIES } from '@alidade/astro';
import { TURN, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';

/** Osculating, in metres and in radians from 0 to a full turn. */
export interface KeplerianElements {
  /** Negative for a hyperbola. */
  readonly semiMajorAxisM: number;
  readonly eccentricity: number;
  readonly inclination: number;
  /** 0 for an orbit in the equator, whose other angles then count from the x axis. */
  readonly ascendingNode: number;
  /** 0 for a circular orbit, whose anomaly then counts from the node. */
  readonly argumentOfPericentre: number;
  readonly trueAnomaly: number;
}

/** An eccentricity or an inclination this small is made of rounding errors. */
const NEGLIGIBLE = 1e-13;

export function keplerianElements(state: Float64Array, gm: number): KeplerianElements {
  const [position, velocity] = [vec3.at(state), vec3.at(state, 3)];
  const momentum = vec3.cross(position, velocity);
  const normal = vec3.unit(momentum);
  const apse = vec3.sub(vec3.scale(vec3.cross(velocity, momentum), 1 / gm), vec3.unit(position));
  const [eccentricity, tilt] = [vec3.norm(apse), Math.hypot(normal[0], normal[1])];
  const node: Vec3 = tilt > NEGLIGIBLE ? [-normal[1], normal[0], 0] : [1, 0, 0];
  const pericentre = eccentricity > NEGLIGIBLE ? apse : node;
  const turn = (from: Vec3, to: Vec3, axis: Vec3): number =>
    (Math.atan2(vec3.dot(vec3.cross(from, to), axis), vec3.dot(from, to)) + TURN) % TURN;
  return {
    semiMajorAxisM: 1 / (2 / vec3.norm(position) - vec3.dot(velocity, velocity) / gm),
    eccentricity,
    inclination: Math.atan2(tilt, normal[2]),
    ascendingNode: turn([1, 0, 0], node, [0, 0, 1]),
    argumentOfPericentre: turn(node, pericentre, normal),
    trueAnomaly: turn(pericentre, position, normal),
  };
}

export function keplerianState(elements: KeplerianElements, gm: number): Float64Array {
  const { semiMajorAxisM, eccentricity: e, inclination, ascendingNode, argumentOfPericentre, trueAnomaly } = elements;
  const node: Vec3 = [Math.cos(ascendingNode), Math.sin(ascendingNode), 0];
  const ahead: Vec3 = [-node[1] * Math.cos(inclination), node[0] * Math.cos(inclination), Math.sin(inclination)];
  const inPlane = (x: number, y: number, size: number): Vec3 =>
    vec3.add(vec3.scale(node, size * x), vec3.scale(ahead, size * y));
  const [p, u] = [semiMajorAxisM * (1 - e) * (1 + e), argumentOfPericentre + trueAnomaly];
  return Float64Array.of(
    ...inPlane(Math.cos(u), Math.sin(u), p / (1 + e * Math.cos(trueAnomaly))),
    ...inPlane(
      -Math.sin(u) - e * Math.sin(argumentOfPericentre),
      Math.cos(u) + e * Math.cos(argumentOfPericentre),
      Math.sqrt(gm / p),
    ),
  );
}

/** About the Earth, in seconds. Infinite for an orbit that is not bound. */
export function periodOf(state: Float64Array): number {
  const { gm } = BODIES.earth;
  const axis = keplerianElements(state, gm).semiMajorAxisM;
  return axis > 0 ? TURN * axis * Math.sqrt(axis / gm) : Infinity;
}
