import { BODIES, EarthRotation, fractionalDay, harmonicsOn, parseUtc, secondsBetween } from '@alidade/astro';
import type { BodyTrack, Instant, Sky, ThirdBody } from '@alidade/astro';
import { locate, required } from '@alidade/errors';
import type { OdeSystem } from '@alidade/math';
import type { ForceModel, Gravity, Vehicle } from './dynamics.ts';
import { Drag } from './forces/drag.ts';
import { EmpiricalAcceleration } from './forces/empirical.ts';
import { ForceState } from './forces/force.ts';
import type { Force } from './forces/force.ts';
import { HarmonicGravity } from './forces/harmonics.ts';
import { Oblateness } from './forces/oblateness.ts';
import { PointMasses } from './forces/point-masses.ts';
import { Relativity } from './forces/relativity.ts';
import { SolarPressure } from './forces/solar-pressure.ts';
import { indexOfParameter } from './parameters.ts';
import type { Parameter } from './parameters.ts';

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

/**
 * The equations of motion in GCRF and TT, with their variational equations if `sensitivities` is given. The state is
 * then followed by its partials, six numbers each: by the six components of the initial state, then by each parameter.
 */
export class EquationsOfMotion implements OdeSystem {
  readonly dimension: number;
  readonly controlled = 6;
  readonly state: ForceState;
  private readonly forces: Force[];
  private readonly bodies: BodyTrack;
  private readonly tolerance: number;

  constructor(model: ForceModel, vehicle: Vehicle, epoch: Instant, sky: Sky, sensitivities?: readonly Parameter[]) {
    const parameters = sensitivities ?? [];
    this.dimension = sensitivities ? 6 * (7 + parameters.length) : 6;
    this.state = new ForceState(sensitivities !== undefined, parameters.length);
    this.tolerance = model.tolerance;

    const bodies: ThirdBody[] = [...model.thirdBodies];
    const { gm, forces } = earthGravity(model.gravity, epoch, sky);
    this.forces = [
      new PointMasses(
        gm,
        Float64Array.from(bodies, (body) => BODIES[body].gm),
      ),
      ...forces,
    ];
    if (model.relativity) this.forces.push(new Relativity(gm));
    if (model.solarPressure) {
      if (!bodies.includes('sun')) bodies.push('sun');
      const need = (field: keyof Vehicle): number => required(vehicle[field], field, 'solar pressure');
      this.state.massKg = need('massKg');
      this.forces.push(
        new SolarPressure(
          need('solarAreaM2'),
          need('cr'),
          3 * bodies.indexOf('sun'),
          indexOfParameter(parameters, { kind: 'cr' }),
        ),
      );
    }
    if (model.drag?.model === 'jacchia-1971') {
      if (!bodies.includes('sun')) bodies.push('sun');
      const need = (field: keyof Vehicle): number => required(vehicle[field], field, 'drag');
      this.state.massKg = need('massKg');
      const places = { sunAt: 3 * bodies.indexOf('sun'), cdIndex: indexOfParameter(parameters, { kind: 'cd' }) };
      const settings = {
        activity: model.drag,
        areaM2: need('dragAreaM2'),
        cd: need('cd'),
        day: fractionalDay(epoch),
        ...places,
      };
      this.forces.push(new Drag(new EarthRotation(sky.earthOrientation, epoch), settings));
    }
    if (model.empirical) {
      const since = model.empirical.epoch;
      const offsetS =
        since === undefined
          ? 0
          : secondsBetween(
              locate('forceModel.empirical.epoch', () => parseUtc(since, sky.leapSeconds)),
              epoch,
            );
      this.forces.push(new EmpiricalAcceleration(model.empirical, offsetS, parameters));
    }
    this.bodies = sky.ephemeris.track(bodies, epoch);
  }

  derivative(t: number, y: Float64Array, out: Float64Array): void {
    const { state, forces, dimension } = this;
    const { acceleration, gradient: g, partials } = state;
    state.t = t;
    state.y = y;
    state.bodies = this.bodies.positions(t);
    acceleration[0] = acceleration[1] = acceleration[2] = 0;
    if (dimension > 6) for (let i = 0; i < 9; i++) g[i] = 0;
    for (let i = 0; i < forces.length; i++) forces[i].add(state);

    for (let i = 0; i < 3; i++) {
      out[i] = y[3 + i];
      out[3 + i] = acceleration[i];
    }
    for (let at = 6; at < dimension; at += 6) {
      const x0 = y[at];
      const x1 = y[at + 1];
      const x2 = y[at + 2];
      out[at] = y[at + 3];
      out[at + 1] = y[at + 4];
      out[at + 2] = y[at + 5];
      out[at + 3] = g[0] * x0 + g[1] * x1 + g[2] * x2;
      out[at + 4] = g[3] * x0 + g[4] * x1 + g[5] * x2;
      out[at + 5] = g[6] * x0 + g[7] * x1 + g[8] * x2;
    }
    for (let k = 0, at = 45; k < partials.length; k += 3, at += 6) {
      out[at] += partials[k];
      out[at + 1] += partials[k + 1];
      out[at + 2] += partials[k + 2];
    }
  }

  /** Velocity is held to the same fraction of the local circular speed as position is of the distance. */
  tolerances(y: Float64Array, out: Float64Array): void {
    const distance = Math.sqrt(y[0] * y[0] + y[1] * y[1] + y[2] * y[2]);
    const speed = Math.sqrt(Math.max(BODIES.earth.gm / distance, 1e-4 * (y[3] * y[3] + y[4] * y[4] + y[5] * y[5])));
    out[0] = out[1] = out[2] = this.tolerance * distance;
    out[3] = out[4] = out[5] = this.tolerance * speed;
  }
}
