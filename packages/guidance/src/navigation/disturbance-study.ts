// What wheel off-loadings, venting and slews add to a year's station-keeping (Hechler and Yáñez 2006, sections 4.5 and 4.6).
// The body's z axis points at the Sun, but for a pitch about y, and the yaw about the Sun's direction is free.
import { DAY, mat3, TURN, vec3 } from '@alidade/math';
import type { Random, Vec3 } from '@alidade/math';
import { linearTheory } from '../libration.ts';
import type { LibrationPoint } from '../libration.ts';
import type { Study } from './monte-carlo.ts';
import { leastFuelFiring } from './off-loading.ts';
import type { Jet } from './off-loading.ts';
import { YEAR_DAYS } from './station-keeping-study.ts';

export interface DisturbanceCase {
  readonly point: LibrationPoint;
  readonly massKg: number;
  readonly intervalDays: number;
  /** The limits of the torque are 3 sigma. The wheels are off-loaded daily, with no pitch. */
  readonly wheels?: { readonly jets: readonly Jet[]; readonly torqueLimitsNm: Vec3 };
  /** Sunlight pushes along −z, and the nominal orbit allows for that at no pitch. */
  readonly venting?: { readonly forceN: Vec3; readonly sunlightN: number; readonly maxPitch: number };
  /** In the rotating frame. */
  readonly slewImpulsePerDayNs?: Vec3;
}

export interface DisturbanceFacts {
  /** With the attitude and the torque that do the most along the escape direction, all year. */
  readonly worstVentingMps: number;
  readonly worstWheelsMps: number;
  readonly slews?: { accelerationMps2: Vec3; escapePerYearMps: number; wholePerYearMps: number };
}

/** From the pitched body into the rotating frame, whose x points away from the Sun. */
const yawed = ([x, y, z]: Vec3, yaw: number): Vec3 => mat3.apply(mat3.turnX(yaw), [-z, y, x]);

export function disturbanceStudy(given: DisturbanceCase): Study<DisturbanceFacts> {
  const { massKg, intervalDays, wheels, venting, slewImpulsePerDayNs: slews } = given;
  const { escapeDirection: u, escapeRate } = linearTheory(given.point);
  const perYear = YEAR_DAYS / massKg;
  const fire = wheels && leastFuelFiring(wheels.jets);
  const firingFor = (shares: Vec3): { impulseNs: Vec3; propellantKg: number } =>
    wheels && fire
      ? fire(vec3.at(wheels.torqueLimitsNm.map((limit, i) => limit * shares[i] * DAY)))
      : { impulseNs: vec3.ZERO, propellantKg: 0 };
  const ventedAt = (share: number): Vec3 => {
    if (!venting) return vec3.ZERO;
    const sunlight: Vec3 = [0, 0, -venting.sunlightN];
    const pitched = mat3.apply(mat3.turnY(share * venting.maxPitch), vec3.add(venting.forceN, sunlight));
    return vec3.scale(vec3.sub(pitched, sunlight), DAY);
  };
  const atWorstYaw = ([x, y, z]: Vec3): number => perYear * (Math.abs(u[0] * z) + Math.abs(u[1]) * Math.hypot(x, y));
  const corners = [1, -1].flatMap((x) => [1, -1].flatMap((y) => [1, -1].map((z): Vec3 => [x, y, z])));
  const drawDay = (random: Random): { vented: Vec3; fired: Vec3; propellantKg: number } => {
    const { impulseNs, propellantKg } = firingFor(random.normal3(1 / 3));
    const vented = yawed(ventedAt(2 * random.uniform() - 1), TURN * random.uniform());
    return { vented, fired: yawed(impulseNs, TURN * random.uniform()), propellantKg };
  };
  const [growth, days] = [Math.exp(escapeRate * DAY), intervalDays * Math.ceil(YEAR_DAYS / intervalDays)];

  return {
    columns: [
      ...['venting_escape_mps', 'venting_whole_mps', 'wheels_escape_mps', 'wheels_whole_mps'],
      ...['per_year_mps', 'wheels_propellant_kg'],
    ],
    facts: {
      worstVentingMps: Math.max(...Array.from({ length: 721 }, (_, i) => atWorstYaw(ventedAt(i / 360 - 1)))),
      worstWheelsMps: Math.max(...corners.map((corner) => atWorstYaw(firingFor(corner).impulseNs))),
      slews: slews && {
        accelerationMps2: vec3.scale(slews, 1 / (massKg * DAY)),
        escapePerYearMps: perYear * Math.abs(vec3.dot(u, slews)),
        wholePerYearMps: perYear * vec3.norm(slews),
      },
    },
    run(random) {
      // The report holds one day's draw for the whole year.
      const { vented, fired } = drawDay(random);
      const held = [vented, fired].flatMap((impulse) => [Math.abs(vec3.dot(u, impulse)), vec3.norm(impulse)]);
      // In flight each day has its own, and what they leave grows until the next burn.
      let [escapeNs, spentNs, propellantKg] = [0, 0, 0];
      for (let day = 1; day <= days; day++) {
        const today = drawDay(random);
        escapeNs = growth * escapeNs + Math.sqrt(growth) * vec3.dot(u, vec3.add(today.vented, today.fired));
        propellantKg += today.propellantKg;
        if (day % intervalDays === 0) [spentNs, escapeNs] = [spentNs + Math.abs(escapeNs), 0];
      }
      return [...[...held, spentNs / days].map((each) => each * perYear), (propellantKg * YEAR_DAYS) / days];
    },
  };
}
