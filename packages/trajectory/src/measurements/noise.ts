// Sigmas that depend on where in the sky the spacecraft is.
import { EarthRotation, geodeticToItrf, secondsBetween, zenithOf } from '@alidade/astro';
import type { Geodetic } from '@alidade/astro';
import { mat3, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { readTrajectory } from '../trajectory.ts';
import type { MeasurementModel } from './measurement-model.ts';

export interface NoiseStep {
  /** An elevation, in radians. */
  readonly below: number;
  readonly factor: number;
}

/** `factorOf` takes the geometric line of sight at the time tag, as a unit vector in ITRF. */
function withFactor(model: MeasurementModel, place: Geodetic, factorOf: (sight: Vec3) => number): MeasurementModel {
  const [site, position] = [geodeticToItrf(place), new Float64Array(3)];
  return {
    ...model,
    prepareNoise(epoch, sky) {
      const [earth, other] = [new EarthRotation(sky.earthOrientation, epoch), model.prepareNoise?.(epoch, sky)];
      return (trajectory, index) => {
        const t = secondsBetween(epoch, model.measurements.times[index]);
        readTrajectory(trajectory, t, position, 3);
        const sight = vec3.sub(mat3.apply(mat3.transpose(earth.itrfToGcrf(t)), vec3.at(position)), site);
        return factorOf(vec3.unit(sight)) * (other?.(trajectory, index) ?? 1);
      };
    },
  };
}

/** The lowest step that the spacecraft is below gives the factor. */
export function withNoiseByElevation(
  model: MeasurementModel,
  place: Geodetic,
  steps: readonly NoiseStep[],
): MeasurementModel {
  if (steps.length === 0) return model;
  const [zenith, ascending] = [zenithOf(place), steps.toSorted((a, b) => a.below - b.below)];
  return withFactor(
    model,
    place,
    (sight) => ascending.find(({ below }) => vec3.dot(sight, zenith) < Math.sin(below))?.factor ?? 1,
  );
}

/** For a right ascension whose sigma is an angle on the sky. */
export const withNoiseByDeclination = (model: MeasurementModel, place: Geodetic): MeasurementModel =>
  withFactor(model, place, ([x, y]) => 1 / Math.hypot(x, y, 1e-3));
