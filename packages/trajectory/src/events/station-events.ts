import {
  EARTH_ROTATION_RATE,
  EarthRotation,
  geodeticToItrf,
  horizonAngles,
  itrfToHorizon,
  MOON_RADIUS_M,
  secondsBetween,
} from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { DEGREE, lastAtOrBefore, mat3, TURN, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import type { Antenna } from '../measurements/antenna.ts';
import type { Segment } from '../orbit/orbit.ts';
import { findCrossings, whilePositive } from './search.ts';
import type { Interval, OrbitEvent, Switch } from './search.ts';

/** Angles are in radians. */
export interface Site extends Antenna {
  readonly minElevation: number;
  /** By ascending azimuth, from north through east. It may be empty. */
  readonly mask: readonly { readonly azimuth: number; readonly elevation: number }[];
}

/** Over this much above its highest point, a mask is faded out, since azimuth changes without bound near the zenith. */
const FADE = 10 * DEGREE;

/** The height above the site's horizon, and how many times faster than the line of sight that can change. */
function horizonOf({ minElevation, mask }: Site): {
  clearance: (azimuth: number, elevation: number) => number;
  steepness: number;
} {
  if (mask.length === 0) return { clearance: (_, elevation) => elevation - minElevation, steepness: 1 };
  const [first, last] = [mask[0], mask[mask.length - 1]];
  const ring = [{ ...last, azimuth: last.azimuth - TURN }, ...mask, { ...first, azimuth: first.azimuth + TURN }];
  const azimuths = ring.map(({ azimuth }) => azimuth);
  const slopes = ring
    .slice(1)
    .map((next, i) => (next.elevation - ring[i].elevation) / (next.azimuth - ring[i].azimuth));
  const elevations = ring.map(({ elevation }) => Math.max(elevation, minElevation));
  const [bottom, top] = [Math.min(...elevations), Math.max(...elevations)];
  return {
    clearance(azimuth, elevation) {
      const i = Math.min(lastAtOrBefore(azimuths, azimuth), slopes.length - 1);
      const local = Math.max(minElevation, ring[i].elevation + slopes[i] * (azimuth - azimuths[i]));
      return elevation - local - (top - local) * Math.max(0, Math.min(1, (elevation - top) / FADE));
    },
    steepness:
      1 + (top - bottom) / FADE + Math.max(...slopes.map(Math.abs)) / Math.cos(Math.min(top + FADE, 85 * DEGREE)),
  };
}

/** A bound on how fast the direction from a site to the spacecraft turns, in the Earth's own frame. */
function sightRate(state: Float64Array, siteItrf: Vec3): number {
  const distance = vec3.norm(vec3.at(state));
  return (
    (vec3.norm(vec3.at(state, 3)) + EARTH_ROTATION_RATE * distance) / Math.max(distance - vec3.norm(siteItrf), 1e4)
  );
}

/** How far a state is above the site's horizon. Elevation is geometric and instantaneous, from the plane normal to the ellipsoid. */
export function horizonClearance(site: Site, epoch: Instant, sky: Sky): (state: Float64Array, time: Instant) => number {
  const earth = new EarthRotation(sky.earthOrientation, epoch);
  const [position, toLocal, { clearance }] = [geodeticToItrf(site), itrfToHorizon(site), horizonOf(site)];
  return (state, time) => {
    const fixed = mat3.apply(mat3.transpose(earth.itrfToGcrf(secondsBetween(epoch, time))), vec3.at(state));
    const { azimuth, elevation } = horizonAngles(mat3.apply(toLocal, vec3.sub(fixed, position)));
    return clearance(azimuth, elevation);
  };
}

function aboveHorizon(site: Site, epoch: Instant, sky: Sky): Switch {
  const [position, { steepness }] = [geodeticToItrf(site), horizonOf(site)];
  return { value: horizonClearance(site, epoch, sky), rateBound: (state) => steepness * sightRate(state, position) };
}

export const passesOver = (segments: readonly Segment[], site: Site, sky: Sky): Interval[] =>
  whilePositive(segments, aboveHorizon(site, segments[0].start, sky), sky);

export function visibilityEvents(segments: readonly Segment[], site: Site, sky: Sky): OrbitEvent[] {
  return findCrossings(segments, aboveHorizon(site, segments[0].start, sky), sky).map(({ time, rising }) => ({
    type: rising ? 'rise' : 'set',
    time,
    station: site.name,
  }));
}

/** How far the line from the site to a state passes below the Moon's surface. Geometric and instantaneous. */
function behindMoon(site: Site, epoch: Instant, sky: Sky): Switch {
  const [earth, moon] = [new EarthRotation(sky.earthOrientation, epoch), sky.ephemeris.track(['moon'], epoch)];
  const siteItrf = geodeticToItrf(site);
  const value: Switch['value'] = (state, time) => {
    const t = secondsBetween(epoch, time);
    const origin = mat3.apply(earth.itrfToGcrf(t), siteItrf);
    const [toSpacecraft, toMoon] = [vec3.sub(vec3.at(state), origin), vec3.sub(vec3.at(moon.positions(t)), origin)];
    const along = Math.max(0, Math.min(1, vec3.dot(toMoon, toSpacecraft) / vec3.dot(toSpacecraft, toSpacecraft)));
    return MOON_RADIUS_M - vec3.distance(toMoon, vec3.scale(toSpacecraft, along));
  };
  // No point of the line of sight moves faster than its ends, and the Moon moves at under 1.1 km/s.
  return { value, rateBound: (state) => Math.max(vec3.norm(vec3.at(state, 3)), 470) + 1100 };
}

/** When the Moon stands between a site and the spacecraft, whether or not they are above the site's horizon. */
export const occultationsFrom = (segments: readonly Segment[], site: Site, sky: Sky): Interval[] =>
  whilePositive(segments, behindMoon(site, segments[0].start, sky), sky);

/** Their entries and exits. */
export function occultationEvents(segments: readonly Segment[], site: Site, sky: Sky): OrbitEvent[] {
  return findCrossings(segments, behindMoon(site, segments[0].start, sky), sky).map(({ time, rising }) => ({
    type: `moon-occultation-${rising ? 'entry' : 'exit'}`,
    time,
    station: site.name,
  }));
}
