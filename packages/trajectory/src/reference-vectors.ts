// What a magnetometer and a Sun sensor should see from an orbit, in ICRF axes.
import { decimalYear, EarthRotation, formatUtc, secondsBetween, spanOf, SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { mat3, vec3 } from '@alidade/math';
import { discsSeenFrom, litFraction } from './forces/shadow.ts';
import { isDoubtful, segmentAt } from './orbit/evaluate.ts';
import type { Orbit } from './orbit/orbit.ts';
import { coveredStateAt } from './orbit/state-at.ts';

export interface ReferenceVectors {
  /** The Earth's main field: three numbers for each time, in tesla. */
  readonly fieldT: Float64Array;
  /** Unit vectors to the Sun's centre as the spacecraft sees it, with parallax and aberration. */
  readonly sun: Float64Array;
  /** The share of the Sun's disc that a spherical Earth leaves in view. Below 1, the spacecraft is in eclipse. */
  readonly sunlit: Float64Array;
  /** About the field model and the orbit. */
  readonly warnings: readonly string[];
}

/** `stateAt` gives the Earth-centred GCRF state in m and m/s. The times need not be in order. */
export function referenceVectors(
  times: BigInt64Array,
  stateAt: (time: Instant) => ArrayLike<number>,
  sky: Sky,
): ReferenceVectors {
  const [fieldT, sun, sunlit] = [3, 3, 1].map((width) => new Float64Array(width * times.length));
  if (times.length === 0) return { fieldT, sun, sunlit, warnings: [] };
  const { geomagneticModel, leapSeconds } = sky;
  const { start, stop } = spanOf(times);
  const earth = new EarthRotation(sky.earthOrientation, start);
  const sunTrack = sky.ephemeris.track(['sun'], start);
  let farthestM = 0;
  times.forEach((time, i) => {
    const t = secondsBetween(start, time);
    const state = stateAt(time);
    const position = vec3.at(state);
    farthestM = Math.max(farthestM, vec3.norm(position));

    const toGcrf = earth.itrfToGcrf(t);
    const field = geomagneticModel.field(mat3.apply(mat3.transpose(toGcrf), position), decimalYear(time, leapSeconds));
    fieldT.set(mat3.apply(toGcrf, field), 3 * i);

    // To first order, light time and aberration together are a shift by the velocity relative to the Sun.
    const sunPosition = vec3.at(sunTrack.positions(t));
    const velocity = vec3.sub(vec3.at(state, 3), vec3.at(sunTrack.velocities(t)));
    const geometric = vec3.unit(vec3.sub(sunPosition, position));
    sun.set(vec3.unit(vec3.add(geometric, vec3.scale(velocity, 1 / SPEED_OF_LIGHT_MPS))), 3 * i);
    sunlit[i] = litFraction(discsSeenFrom(position, sunPosition));
  });
  return { fieldT, sun, sunlit, warnings: geomagneticModel.caveats(decimalYear(stop, leapSeconds), farthestM) };
}

/** Throws at a time that the orbit does not cover, and warns of those at which its interpolation is doubtful. */
export function referenceVectorsAlong(orbit: Orbit, times: BigInt64Array, sky: Sky): ReferenceVectors {
  const vectors = referenceVectors(times, (time) => coveredStateAt(orbit, time, sky), sky);
  const doubtful = times.find((time) => {
    const segment = segmentAt(orbit, time);
    return segment !== undefined && isDoubtful(segment, time, sky);
  });
  if (doubtful === undefined) return vectors;
  const warning = `the orbit's interpolation is doubtful, first at ${formatUtc(doubtful, sky.leapSeconds)}: each kilometre of error changes the modelled field by up to 25 nT`;
  return { ...vectors, warnings: [...vectors.warnings, warning] };
}
