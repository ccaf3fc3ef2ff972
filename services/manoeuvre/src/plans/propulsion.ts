// From a delta-v to the thrusters that give it.
import type { Spacecraft, Thruster, ThrusterCalibration } from '@alidade/api';
import { AlidadeError, errorInField, quote, required } from '@alidade/errors';
import { massChangeKg, splitSunPointed, STANDARD_GRAVITY } from '@alidade/guidance';
import { DEGREE, mat3, quat, vec3 } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';

/** The thrusters that a plan uses. There may be none. */
export interface Propulsion {
  readonly thrusters: readonly (Thruster & { readonly thrustScale: number })[];
  readonly sunAxis?: Vec3;
}

const isSunPointed = ({ sunAspectDeg }: Thruster): boolean => sunAspectDeg !== undefined;

export function thrusterNamed(thrusters: readonly Thruster[], name: string, field: string): Thruster {
  const found = thrusters.find((thruster) => thruster.name === name);
  if (!found) throw errorInField(field, `the spacecraft has no thruster ${quote(name)}`, 'missing-configuration');
  return found;
}

export function choosePropulsion(
  { thrusters: all = [], sunAxis }: Spacecraft,
  choice: { readonly thruster?: string; readonly thrusters?: readonly string[] },
  calibrations: readonly ThrusterCalibration[],
): Propulsion {
  const names = choice.thruster === undefined ? choice.thrusters : [choice.thruster];
  const named = names?.map((name) => thrusterNamed(all, name, choice.thrusters ? 'thrusters' : 'thruster'));
  const chosen = named ?? (all.some(isSunPointed) ? all.filter(isSunPointed) : all.slice(0, 1));
  if (chosen.some(isSunPointed) && !chosen.every(isSunPointed))
    throw errorInField('thrusters', 'either all of them must have a sunAspectDeg, or none');
  if (chosen.length > 1 && !chosen.some(isSunPointed)) {
    for (const thruster of chosen)
      for (const field of ['thrustN', 'direction'] as const)
        required(thruster[field], `thrusters[${all.indexOf(thruster)}].${field}`, 'firing several together');
  }
  const scaleOf = (name: string): number => calibrations.find(({ thruster }) => thruster === name)?.thrustScale ?? 1;
  return { thrusters: chosen.map((thruster) => ({ ...thruster, thrustScale: scaleOf(thruster.name) })), sunAxis };
}

/** How a burn in one direction is made, whatever its size. */
export interface Drive {
  /** With all losses. Undefined without thrusters. */
  readonly ispS?: number;
  readonly firings: readonly {
    readonly thruster: string;
    /** In GCRF, for a burn of 1 m/s. */
    readonly deltaV: Vec3;
    readonly massShare: number;
    readonly flowKgS?: number;
  }[];
  readonly thrustScale: number;
  /** From the body to GCRF. */
  readonly attitude?: Quaternion;
  readonly sunAxisAngle?: number;
}

const turnBetween = (body: Mat3, gcrf: Mat3): Mat3 => mat3.product(mat3.transpose(gcrf), body);
const effectiveIspS = ({ ispS, efficiency = 1 }: Thruster): number => ispS * efficiency;
const flowOf = ({ thrustN, thrustScale, ispS }: Propulsion['thrusters'][number]): number | undefined =>
  thrustN && (thrustN * thrustScale) / (STANDARD_GRAVITY * ispS);
const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** The spacecraft turns the thrusters' resultant along the burn, and rolls its sunAxis towards the Sun. */
function turnedDrive({ thrusters, sunAxis }: Propulsion, along: Vec3, toSun: Vec3): Drive {
  // One thruster alone needs neither a thrust nor a direction for its propellant.
  const flows = thrusters.map((each) => flowOf(each) ?? 1);
  const shares = flows.map((flow) => flow / sum(flows));
  const pushes = thrusters.map((each, i) =>
    vec3.scale(vec3.unit(each.direction ?? [1, 0, 0]), shares[i] * effectiveIspS(each)),
  );
  const resultant = pushes.reduce(vec3.add);
  const ispS = vec3.norm(resultant);
  if (ispS < 0.01 * sum(pushes.map(vec3.norm))) throw errorInField('thrusters', 'their forces cancel');
  const toGcrf = turnBetween(mat3.axesAlong(resultant, sunAxis ?? [0, 0, 1]), mat3.axesAlong(along, toSun));
  const isOriented = thrusters.every(({ direction }) => direction);
  return {
    ispS,
    firings: thrusters.map((each, i) => ({
      thruster: each.name,
      deltaV: mat3.apply(toGcrf, vec3.scale(pushes[i], 1 / ispS)),
      massShare: shares[i],
      flowKgS: flowOf(each),
    })),
    thrustScale: sum(thrusters.map(({ thrustScale }, i) => shares[i] * thrustScale)),
    attitude: isOriented ? quat.fromMatrix(toGcrf) : undefined,
    sunAxisAngle: isOriented && sunAxis ? vec3.angle(mat3.apply(toGcrf, sunAxis), toSun) : undefined,
  };
}

/** The spacecraft holds its axis on the Sun. The attitude is that at which its largest firing has the right phase. */
function sunPointedDrive({ thrusters, sunAxis }: Propulsion, along: Vec3, toSun: Vec3): Drive {
  const aspect = vec3.angle(toSun, along);
  const split = splitSunPointed(
    thrusters.map((each) => ({ sunAspect: Number(each.sunAspectDeg) * DEGREE, effectiveIspS: effectiveIspS(each) })),
    aspect,
  );
  if (!split) {
    const names = thrusters.map(({ name }) => quote(name)).join(', ');
    throw new AlidadeError('no-solution', `${names} cannot push at ${(aspect / DEGREE).toFixed(3)}° from the Sun`);
  }
  const fromPlane = mat3.transpose(mat3.axesAlong(toSun, along));
  const shares = split.shares.toSorted((a, b) => b.size - a.size);
  const firings = shares.map(({ thruster, size, angle }) => ({
    thruster: thrusters[thruster].name,
    deltaV: mat3.apply(fromPlane, [size * Math.cos(angle), size * Math.sin(angle), 0]),
    massShare: (size * split.effectiveIspS) / effectiveIspS(thrusters[thruster]),
    flowKgS: flowOf(thrusters[thruster]),
  }));
  const { direction } = thrusters[shares[0].thruster];
  return {
    ispS: split.effectiveIspS,
    firings,
    thrustScale: sum(shares.map(({ thruster }, i) => firings[i].massShare * thrusters[thruster].thrustScale)),
    attitude:
      sunAxis &&
      direction &&
      quat.fromMatrix(turnBetween(mat3.axesAlong(sunAxis, direction), mat3.axesAlong(toSun, firings[0].deltaV))),
    sunAxisAngle: 0,
  };
}

/** Both vectors are in GCRF, and of any length. A burn of no size is taken to point away from the Sun. */
export function driveFor(propulsion: Propulsion, deltaV: Vec3, sun: Vec3): Drive {
  if (propulsion.thrusters.length === 0) return { firings: [], thrustScale: 1 };
  const toSun = vec3.unit(sun);
  const along = vec3.norm(deltaV) > 0 ? vec3.unit(deltaV) : vec3.scale(toSun, -1);
  return (propulsion.thrusters.some(isSunPointed) ? sunPointedDrive : turnedDrive)(propulsion, along, toSun);
}

/** For a search that needs one figure: exact unless the spacecraft is Sun-pointed, for which it is the best thruster's. */
export function nominalIspS(propulsion: Propulsion): number | undefined {
  const { thrusters } = propulsion;
  if (thrusters.some(isSunPointed)) return Math.max(...thrusters.map(effectiveIspS));
  return driveFor(propulsion, [1, 0, 0], [0, 1, 0]).ispS;
}

export const massChangeOf = ({ ispS }: Drive, sizeMps: number, massKg?: number): number =>
  ispS === undefined ? 0 : massChangeKg(required(massKg, 'massKg', "a burn's propellant"), sizeMps, ispS);

/** Of each firing. Undefined if a thrust is not configured. */
export function durationsOf({ firings }: Drive, deltaMassKg: number): number[] | undefined {
  const durations = firings.flatMap(({ massShare, flowKgS }) =>
    flowKgS ? (Math.abs(deltaMassKg) * massShare) / flowKgS : [],
  );
  return firings.length > 0 && durations.length === firings.length ? durations : undefined;
}
