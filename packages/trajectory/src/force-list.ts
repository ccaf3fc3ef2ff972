// From a force model to the forces that the equations of motion add up.
import { BODIES, EarthRotation, fractionalDay, harmonicsOn, parseUtc, secondsBetween } from '@alidade/astro';
import type { BodyTrack, Instant, Sky, ThirdBody } from '@alidade/astro';
import { locate, required } from '@alidade/errors';
import { hasDrag, hasPlates } from './dynamics.ts';
import type { ForceModel, Gravity, Vehicle } from './dynamics.ts';
import { solarActivity } from './forces/atmosphere.ts';
import { orientationOf } from './forces/attitude.ts';
import { Disturbances } from './forces/disturbance.ts';
import { Drag } from './forces/drag.ts';
import { EmpiricalAcceleration } from './forces/empirical.ts';
import type { Force } from './forces/force.ts';
import { HarmonicGravity } from './forces/harmonics.ts';
import { Oblateness } from './forces/oblateness.ts';
import { Plates } from './forces/plates.ts';
import { PointMasses } from './forces/point-masses.ts';
import { Relativity } from './forces/relativity.ts';
import { SolarPressure } from './forces/solar-pressure.ts';
import { indexOfParameter } from './parameters.ts';
import type { Parameter } from './parameters.ts';
import type { Disturbance } from './process-noise.ts';

/** A field comes with its own central term. Terms that vary are held at their values on the first day. */
function earthGravity(gravity: Gravity, epoch: Instant, sky: Sky): { gm: number; forces: Force[] } {
  if (gravity.model === 'point-mass') return { gm: BODIES.earth.gm, forces: [] };
  const earth = new EarthRotation(sky.earthOrientation, epoch);
  if (gravity.model === 'j2') return { gm: BODIES.earth.gm, forces: [new Oblateness(earth)] };
  const field = sky.gravityField(gravity.field);
  const { degree, order = degree } = gravity;
  return {
    gm: field.gm,
    forces: [
      new HarmonicGravity(
        earth,
        harmonicsOn(field, Math.floor(fractionalDay(epoch)), degree, order),
        field.gm,
        field.radiusM,
      ),
    ],
  };
}

interface Setting {
  readonly forceModel: ForceModel;
  readonly vehicle: Vehicle;
  readonly epoch: Instant;
}

/** Solar pressure and drag, and the knots of the attitude that turns their plates. */
function surfaceForces(
  { forceModel: model, vehicle, epoch }: Setting,
  sunAt: number,
  parameters: readonly Parameter[],
  sky: Sky,
): { forces: Force[]; knots?: Float64Array } {
  const orientation = hasPlates(model) ? orientationOf(model.attitude ?? {}, epoch, sky) : undefined;
  const plates = orientation && new Plates(model.plates ?? [], orientation.at, sunAt);
  const forces: Force[] = [];
  if (model.solarPressure) {
    const need = (field: keyof Vehicle): number => required(vehicle[field], field, 'solar pressure');
    need('massKg');
    const surface = plates ?? need('solarAreaM2');
    const [kind, factor] = plates ? (['solar-scale', vehicle.solarScale ?? 1] as const) : (['cr', need('cr')] as const);
    forces.push(new SolarPressure(surface, factor, sunAt, indexOfParameter(parameters, { kind })));
  }
  if (model.drag?.model === 'jacchia-1971') {
    const need = (field: keyof Vehicle): number => required(vehicle[field], field, 'drag');
    need('massKg');
    const settings = {
      surface: plates ?? need('dragAreaM2'),
      cd: need('cd'),
      activity: solarActivity(model.drag, sky),
    };
    const places = { day: fractionalDay(epoch), sunAt, cdIndex: indexOfParameter(parameters, { kind: 'cd' }) };
    forces.push(new Drag(new EarthRotation(sky.earthOrientation, epoch), { ...settings, ...places }));
  }
  return { forces, knots: orientation?.knots };
}

export interface ForceList {
  readonly forces: readonly Force[];
  readonly bodies: BodyTrack;
  /** Seconds from the epoch, ascending, at which a force is not smooth. */
  readonly knots?: Float64Array;
}

export function listForces(
  setting: Setting,
  parameters: readonly Parameter[],
  disturbances: readonly Disturbance[],
  sky: Sky,
): ForceList {
  const { forceModel: model, epoch } = setting;
  const bodies: ThirdBody[] = [...model.thirdBodies];
  const earth = earthGravity(model.gravity, epoch, sky);
  const forces = [
    new PointMasses(
      earth.gm,
      Float64Array.from(bodies, (body) => BODIES[body].gm),
    ),
    ...earth.forces,
  ];
  if (model.relativity) forces.push(new Relativity(earth.gm));

  const needsSun = model.solarPressure || hasDrag(model);
  if (needsSun && !bodies.includes('sun')) bodies.push('sun');
  const surface = needsSun ? surfaceForces(setting, 3 * bodies.indexOf('sun'), parameters, sky) : undefined;
  forces.push(...(surface?.forces ?? []));
  if (model.empirical) {
    const since = model.empirical.epoch;
    const from =
      since === undefined ? epoch : locate('forceModel.empirical.epoch', () => parseUtc(since, sky.leapSeconds));
    forces.push(new EmpiricalAcceleration(model.empirical, secondsBetween(from, epoch), parameters));
  }
  if (disturbances.length > 0) forces.push(new Disturbances(disturbances, parameters));
  return { forces, bodies: sky.ephemeris.track(bodies, epoch), knots: surface?.knots };
}
