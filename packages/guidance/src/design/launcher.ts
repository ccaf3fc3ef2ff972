// What a launcher delivers, fixed to the Earth, and so in space a function of the lift-off time (Hechler and Yáñez
// 2006, section 3.1.3).
import { addSeconds, BODIES, geodeticToItrf, itrfToHorizon, rotationToGcrf } from '@alidade/astro';
import type { Geodetic, Instant, Sky } from '@alidade/astro';
import { mat3, vec3 } from '@alidade/math';
import type { Mat3 } from '@alidade/math';
import { keplerianElements, keplerianState } from '@alidade/trajectory';

/** Where the launcher's axis points at one moment of the ascent, and how far from the Sun it may. */
export interface AscentEvent {
  readonly name: string;
  /** From lift-off. */
  readonly timeS: number;
  /** From the pad's vertical. */
  readonly pitch: number;
  /** From east towards north. */
  readonly azimuth: number;
  readonly minSunAspect: number;
  readonly maxSunAspect: number;
}

/** Its angles are in the axes that the Earth has when the launcher's guidance is released, and osculate at separation. */
export interface Launcher {
  readonly pad: Geodetic;
  /** From lift-off, like `separationS`. */
  readonly guidanceReleaseS: number;
  readonly separationS: number;
  readonly perigeeRadiusM: number;
  readonly inclination: number;
  /** East of the pad's meridian. */
  readonly nodeFromPad: number;
  readonly argumentOfPerigee: number;
  readonly trueAnomaly: number;
  readonly events: readonly AscentEvent[];
}

const { gm } = BODIES.earth;

const launchAxes = (launcher: Launcher, liftOff: Instant, sky: Sky): Mat3 =>
  rotationToGcrf('ITRF', addSeconds(liftOff, launcher.guidanceReleaseS), sky);

export const escapeSpeed = (radiusM: number): number => Math.sqrt((2 * gm) / radiusM);

/** The GCRF state at separation, for a speed at perigee. */
export function injectionState(launcher: Launcher, liftOff: Instant, perigeeSpeedMps: number, sky: Sky): Float64Array {
  const { perigeeRadiusM, inclination, trueAnomaly } = launcher;
  const eccentricity = (perigeeRadiusM * perigeeSpeedMps * perigeeSpeedMps) / gm - 1;
  const state = keplerianState(
    {
      semiMajorAxisM: perigeeRadiusM / (1 - eccentricity),
      eccentricity,
      inclination,
      ascendingNode: launcher.pad.longitude + launcher.nodeFromPad,
      argumentOfPericentre: launcher.argumentOfPerigee,
      trueAnomaly,
    },
    gm,
  );
  const axes = launchAxes(launcher, liftOff, sky);
  return Float64Array.of(...mat3.apply(axes, vec3.at(state)), ...mat3.apply(axes, vec3.at(state, 3)));
}

export interface Perigee {
  readonly epoch: Instant;
  readonly radiusM: number;
  readonly speedMps: number;
}

/** The nearest passage on the osculating ellipse. */
export function osculatingPerigee(state: Float64Array, epoch: Instant): Perigee {
  const { semiMajorAxisM: a, eccentricity: e, trueAnomaly } = keplerianElements(state, gm);
  const anomaly = 2 * Math.atan(Math.sqrt((1 - e) / (1 + e)) * Math.tan(trueAnomaly / 2));
  const radiusM = a * (1 - e);
  return {
    epoch: addSeconds(epoch, -(anomaly - e * Math.sin(anomaly)) * a * Math.sqrt(a / gm)),
    radiusM,
    speedMps: Math.sqrt((gm * (1 + e)) / radiusM),
  };
}

/** The angle between the launcher's axis and the Sun. The launcher's distance from the pad, under 0.003°, is left out. */
export function ascentSunAspect(launcher: Launcher, event: AscentEvent, liftOff: Instant, sky: Sky): number {
  const { pitch, azimuth, timeS } = event;
  const axes = launchAxes(launcher, liftOff, sky);
  const axis = mat3.apply(mat3.product(axes, mat3.transpose(itrfToHorizon(launcher.pad))), [
    Math.sin(pitch) * Math.cos(azimuth),
    Math.sin(pitch) * Math.sin(azimuth),
    Math.cos(pitch),
  ]);
  const sun = vec3.at(sky.ephemeris.geocentricState('sun', addSeconds(liftOff, timeS)));
  return vec3.angle(axis, vec3.sub(sun, mat3.apply(axes, geodeticToItrf(launcher.pad))));
}
