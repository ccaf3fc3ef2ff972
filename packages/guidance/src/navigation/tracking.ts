// What a daily schedule of two-way range and Doppler tells about each step of a nominal orbit.
import { addSeconds, EarthRotation, geodeticToItrf, secondsBetween, zenithOf } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { DAY, mat3, matrix, SquareRootInformation, TURN, vec3, wrapSigned } from '@alidade/math';
import type { Matrix, Vec3 } from '@alidade/math';
import { horizonClearance, readTrajectory } from '@alidade/trajectory';
import type { NoiseStep, Site } from '@alidade/trajectory';
import type { Nominal, Step } from './nominal.ts';

export interface MeasurementErrors {
  readonly sigma: number;
  /** Of each station, for all time and for one pass. */
  readonly biasSigma: number;
  readonly passBiasSigma: number;
}

export interface TrackingSchedule {
  readonly sites: readonly Site[];
  readonly passS: number;
  readonly dopplerIntervalS: number;
  /** Spread evenly from the start of the pass to its end. */
  readonly rangesPerPass: number;
  readonly range: MeasurementErrors;
  readonly doppler: MeasurementErrors;
  /** By ascending elevation. */
  readonly noiseSteps: readonly NoiseStep[];
}

export interface Tracked {
  /** For each step, equations of unit noise in the state at its start, the noise processes and the stations' constant errors. */
  readonly equations: readonly Matrix[];
  /** How many of those constants there are. Each is in units of its sigma. */
  readonly constants: number;
  readonly measurements: number;
}

const TYPES = ['range', 'doppler'] as const;
type Type = (typeof TYPES)[number];
type Constant = { readonly site: Site; readonly sigma: number } & ({ readonly type: Type } | { readonly axis: number });

/** The pass is centred on the meridian, but moved where it would reach across a node, at which there may be a burn. */
function passIn(
  { trajectory }: Step,
  lengthS: number,
  site: Site,
  schedule: TrackingSchedule,
  earth: EarthRotation,
): { type: Type; t: number }[] {
  const position = new Float64Array(3);
  readTrajectory(trajectory, lengthS / 2, position, 3);
  const [x, y] = mat3.apply(mat3.transpose(earth.itrfToGcrf(lengthS / 2)), vec3.at(position));
  const transitS = lengthS / 2 + (DAY * wrapSigned(Math.atan2(y, x) - site.longitude, TURN)) / TURN;
  if (transitS < 0 || transitS > lengthS) return [];
  const { dopplerIntervalS, rangesPerPass } = schedule;
  const passS = Math.min(schedule.passS, lengthS);
  const startS = Math.max(0, Math.min(transitS - passS / 2, lengthS - passS));
  const spaced = (type: Type, count: number, intervalS: number): { type: Type; t: number }[] =>
    Array.from({ length: count }, (_, i) => ({ type, t: Math.min(lengthS, startS + i * intervalS) }));
  return [
    ...spaced('range', rangesPerPass, passS / Math.max(1, rangesPerPass - 1)),
    ...spaced('doppler', Math.floor(passS / dopplerIntervalS) + 1, dopplerIntervalS),
  ];
}

/** The gradients by the spacecraft's state, and by the station's place in ITRF. Light time is of no account in them. */
function gradients(
  type: Type,
  state: Float64Array,
  site: Site,
  toGcrf: Float64Array,
): { byState: number[]; byPlace: Vec3; sinElevation: number } {
  const place = mat3.apply(toGcrf, geodeticToItrf(site));
  const spin = mat3.apply(toGcrf, [0, 0, (TURN * 1.00273781) / DAY]);
  const sight = vec3.sub(vec3.at(state), place);
  const unit = vec3.unit(sight);
  const velocity = vec3.sub(vec3.at(state, 3), vec3.cross(spin, place));
  const across = vec3.scale(vec3.sub(velocity, vec3.scale(unit, vec3.dot(unit, velocity))), 1 / vec3.norm(sight));
  const [byPosition, byVelocity] = type === 'range' ? [unit, vec3.ZERO] : [across, unit];
  return {
    byState: [...byPosition, ...byVelocity],
    byPlace: mat3.apply(mat3.transpose(toGcrf), vec3.sub(vec3.cross(spin, byVelocity), byPosition)),
    sinElevation: vec3.dot(unit, mat3.apply(toGcrf, zenithOf(site))),
  };
}

export function track({ nodes, steps }: Nominal, schedule: TrackingSchedule, sky: Sky): Tracked {
  const { sites, noiseSteps } = schedule;
  const constants = sites
    .flatMap((site): Constant[] => [
      ...TYPES.map((type) => ({ site, type, sigma: schedule[type].biasSigma })),
      ...(site.positionSigmaM ?? []).map((sigma, axis) => ({ site, axis, sigma })),
    ])
    .filter(({ sigma }) => sigma > 0);
  const moving = steps[0].transition.columns;
  // The passes' own biases lead the unknowns, so that the rest of the triangle is free of them.
  const passing = TYPES.length * sites.length;
  const size = moving + constants.length;
  const y = new Float64Array(6 * (1 + moving));
  let measurements = 0;

  const equations = steps.map((step, k) => {
    const { epoch } = nodes[k];
    const earth = new EarthRotation(sky.earthOrientation, epoch);
    const information = new SquareRootInformation(passing + size);
    const row = new Float64Array(passing + size);
    for (let i = 0; i < passing; i++) information.add(row.fill(0).fill(1, i, i + 1), 0, 0);
    sites.forEach((site, s) => {
      const clearance = horizonClearance(site, epoch, sky);
      for (const { type, t } of passIn(step, secondsBetween(epoch, nodes[k + 1].epoch), site, schedule, earth)) {
        readTrajectory(step.trajectory, t, y, y.length);
        if (clearance(y, addSeconds(epoch, t)) < 0) continue;
        const { byState, byPlace, sinElevation } = gradients(type, y, site, earth.itrfToGcrf(t));
        row.fill(0);
        row[TYPES.length * s + TYPES.indexOf(type)] = schedule[type].passBiasSigma;
        for (let j = 0; j < moving; j++)
          for (let i = 0; i < 6; i++) row[passing + j] += byState[i] * y[6 * (1 + j) + i];
        constants.forEach((constant, j) => {
          const partial = 'axis' in constant ? byPlace[constant.axis] : Number(constant.type === type);
          if (constant.site === site) row[passing + moving + j] = constant.sigma * partial;
        });
        const factor = noiseSteps.find(({ below }) => sinElevation < Math.sin(below))?.factor ?? 1;
        for (let j = 0; j < row.length; j++) row[j] /= factor * schedule[type].sigma;
        information.add(row, 0, 0);
        measurements++;
      }
    });
    const upper = information.upper();
    return matrix.create(size, size, (i, j) => matrix.get(upper, passing + i, passing + j));
  });
  if (measurements === 0 && steps.length > 1)
    throw new AlidadeError('no-data', "the spacecraft is below the stations' horizons in every pass");
  return { equations, constants: constants.length, measurements };
}
