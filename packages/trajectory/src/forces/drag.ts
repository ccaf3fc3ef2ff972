import { EARTH_FLATTENING, EARTH_RADIUS_M, EARTH_ROTATION_RATE } from '@alidade/astro';
import type { EarthRotation } from '@alidade/astro';
import { DAY, KM, vec3 } from '@alidade/math';
import { exosphericTemperature, semiannualFactor, staticDensity } from './atmosphere.ts';
import type { SolarActivity } from './atmosphere.ts';
import type { Force, ForceState } from './force.ts';
import type { Plates } from './plates.ts';

const HIGHEST_M = EARTH_RADIUS_M + 2.5e6;

export interface DragSettings {
  /** At days from 1958. */
  readonly activity: (day: number) => SolarActivity;
  /** A sphere's cross-section in m², or the plates. */
  readonly surface: number | Plates;
  readonly cd: number;
  /** The propagation's epoch, in days from 1958. */
  readonly day: number;
  /** Where the Sun is in `ForceState.bodies`. */
  readonly sunAt: number;
  /** Cd's place among the parameters, or −1. */
  readonly cdIndex: number;
}

/** In air that turns with the Earth, and without lift. Of its partials by the state, only the fall of density with height is kept. */
export class Drag implements Force {
  constructor(
    private readonly earth: EarthRotation,
    private readonly settings: DragSettings,
  ) {}

  add(state: ForceState): void {
    const { t, y, bodies, massKg, acceleration, gradient, partials, wantsPartials, drag } = state;
    const { activity, surface, cd, day, sunAt, cdIndex } = this.settings;
    const position = vec3.at(y);
    const distance = vec3.norm(position);
    if (!(distance < HIGHEST_M)) {
      drag.fill(0);
      if (cdIndex >= 0) partials.fill(0, 3 * cdIndex, 3 * cdIndex + 3);
      return;
    }
    const axes = this.earth.itrfToGcrf(t);
    const pole = vec3.at([axes[2], axes[5], axes[8]]);
    const [up, sun] = [vec3.unit(position), vec3.unit(vec3.at(bodies, sunAt))];
    const [north, sunNorth] = [Math.max(-1, Math.min(1, vec3.dot(up, pole))), vec3.dot(sun, pole)];
    const hourAngle = Math.atan2(vec3.dot(vec3.cross(sun, up), pole), vec3.dot(sun, up) - north * sunNorth);
    const temperature = exosphericTemperature(
      activity(day + t / DAY),
      Math.asin(north),
      Math.asin(sunNorth),
      hourAngle,
    );
    const heightKm = (distance - EARTH_RADIUS_M * (1 - EARTH_FLATTENING * north * north)) / KM;

    const airspeed = vec3.sub(vec3.at(y, 3), vec3.scale(vec3.cross(pole, position), EARTH_ROTATION_RATE));
    const areaM2 = typeof surface === 'number' ? surface : surface.frontalArea(state, vec3.unit(airspeed));
    const perDensity = (-0.5 * areaM2 * vec3.norm(airspeed) * semiannualFactor(heightKm, day + t / DAY)) / massKg;
    const density = staticDensity(heightKm, temperature);
    const slope = wantsPartials ? (density - staticDensity(heightKm - 0.01, temperature)) / 10 : 0;
    for (let i = 0; i < 3; i++) {
      const push = perDensity * airspeed[i];
      acceleration[i] += drag[i] = cd * density * push;
      if (cdIndex >= 0) partials[3 * cdIndex + i] = density * push;
      if (wantsPartials) for (let j = 0; j < 3; j++) gradient[3 * i + j] += cd * slope * push * up[j];
    }
  }
}
