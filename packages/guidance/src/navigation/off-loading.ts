// The thruster times that give an angular momentum for the least propellant (Hechler and Yáñez 2006, section 4.5.1).
import { AlidadeError } from '@alidade/errors';
import { vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';

/** In the body, while it fires. */
export interface Jet {
  readonly forceN: Vec3;
  readonly torqueNm: Vec3;
  readonly flowKgPerS: number;
}

export interface Firing {
  /** For each jet. */
  readonly timesS: readonly number[];
  readonly impulseNs: Vec3;
  readonly propellantKg: number;
}

const ROUNDING = 1e-9;

/**
 * This is a linear program with three equations, so its optimum fires at most three jets. A triple is the optimum for every
 * momentum that it can give if no other jet gives its own torque more cheaply than the triple would. Those are found once.
 */
export function leastFuelFiring(jets: readonly Jet[]): (momentumNms: Vec3) => Firing {
  const triples = jets
    .flatMap((_, i) => jets.slice(0, i).flatMap((_, j) => jets.slice(0, j).map((_, k) => [i, j, k])))
    .flatMap((indices) => {
      const [a, b, c] = indices.map((index) => jets[index].torqueNm);
      const volume = vec3.dot(a, vec3.cross(b, c));
      if (Math.abs(volume) <= ROUNDING * vec3.norm(a) * vec3.norm(b) * vec3.norm(c)) return [];
      const inverse = [vec3.cross(b, c), vec3.cross(c, a), vec3.cross(a, b)].map((row) => vec3.scale(row, 1 / volume));
      const price = inverse.map((row, n) => vec3.scale(row, jets[indices[n]].flowKgPerS)).reduce(vec3.add);
      const isBest = jets.every((jet) => vec3.dot(price, jet.torqueNm) <= jet.flowKgPerS * (1 + ROUNDING));
      return isBest ? [{ indices, inverse }] : [];
    });
  if (triples.length === 0)
    throw new AlidadeError(
      'no-solution',
      "the thrusters' torques lie in one plane, and off-loading needs all three axes",
    );

  return (momentumNms) => {
    for (const { indices, inverse } of triples) {
      const own = inverse.map((row) => vec3.dot(row, momentumNms));
      if (Math.min(...own) < -ROUNDING * Math.max(...own)) continue;
      const timesS = jets.map((_, index) => Math.max(0, own[indices.indexOf(index)] ?? 0));
      return {
        timesS,
        impulseNs: jets.map(({ forceN }, index) => vec3.scale(forceN, timesS[index])).reduce(vec3.add),
        propellantKg: jets.reduce((sum, { flowKgPerS }, index) => sum + flowKgPerS * timesS[index], 0),
      };
    }
    const wanted = momentumNms.map((value) => value.toPrecision(3)).join(', ');
    throw new AlidadeError('missing-configuration', `no firing of the thrusters gives a momentum of (${wanted}) N m s`);
  };
}
