// What a station should expect of any orbit, uploaded ones included: Newtonian light paths in GCRF, as in a fit.
import {
  addSeconds,
  EarthRotation,
  geodeticToItrf,
  horizonAngles,
  itrfToHorizon,
  secondsBetween,
  SPEED_OF_LIGHT_MPS,
} from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { mat3, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { refraction } from '../measurements/troposphere.ts';
import { isDoubtful, segmentAt, segmentFrom, segmentState } from '../orbit/evaluate.ts';
import type { Orbit } from '../orbit/orbit.ts';
import { horizonClearance } from './station-events.ts';
import type { Site } from './station-events.ts';

/** A time is that of reception at the station, or on the way `up`, of transmission. */
export type PredictedLink = 'down' | 'up' | 'two-way' | 'geometric';

/** In radians and SI units. The range of a round trip is half of it. */
export interface StationView {
  readonly azimuth: number;
  readonly elevation: number;
  readonly range: number;
  readonly rangeRate: number;
  readonly rangeAcceleration: number;
  /** When the signal is at the spacecraft. */
  readonly onBoard: Instant;
  /** By the station's mask, without refraction. */
  readonly isVisible: boolean;
  readonly doubtful: boolean;
}

/** Short enough for an overhead pass of a low orbit, and long enough for the rounding of a distant one. */
const DIFFERENCE_S = 0.05;

/** Gives nothing for a time at which the signal meets the spacecraft outside the orbit's segments. */
export function stationViewer(
  orbit: Orbit,
  site: Site,
  { link, refracts }: { link: PredictedLink; refracts: boolean },
  epoch: Instant,
  sky: Sky,
): (time: Instant) => StationView | undefined {
  const earth = new EarthRotation(sky.earthOrientation, epoch);
  const [place, clearance] = [geodeticToItrf(site), horizonClearance(site, epoch, sky)];
  /** How much later the signal is at the spacecraft, in seconds for each metre. */
  const slowness = { down: -1, 'two-way': -1, up: 1, geometric: 0 }[link] / SPEED_OF_LIGHT_MPS;
  const placeAt = (t: number): Vec3 => mat3.apply(earth.itrfToGcrf(t), place);
  const velocityAt = (t: number): Vec3 => vec3.sub(placeAt(t + 0.5), placeAt(t - 0.5));

  function solve(
    time: Instant,
    stateAt: (time: Instant) => Float64Array,
    guessM: number,
  ): { state: Float64Array; sight: Vec3; nearM: number; range: number; rate: number } {
    const t = secondsBetween(epoch, time);
    const here = placeAt(t);
    for (let [tries, nearM] = [0, guessM]; ; tries++) {
      const state = stateAt(addSeconds(time, slowness * nearM));
      const [sight, velocity] = [vec3.sub(vec3.at(state), here), vec3.at(state, 3)];
      const along = vec3.unit(sight);
      const pace = 1 - slowness * vec3.dot(along, velocity);
      const change = (vec3.norm(sight) - nearM) / pace;
      nearM += change;
      if (Math.abs(slowness * change) > 1e-9 && tries < 8) continue;
      const rate = vec3.dot(along, vec3.sub(velocity, velocityAt(t))) / pace;
      if (link !== 'two-way') return { state, sight, nearM, range: nearM, rate };

      let back = sight;
      const sentAt = (): number => t + slowness * (nearM + vec3.norm(back));
      for (let i = 0; i < 3; i++) back = vec3.sub(vec3.at(state), placeAt(sentAt()));
      const [towards, sender] = [vec3.unit(back), velocityAt(sentAt())];
      const farRate =
        ((1 + slowness * rate) * vec3.dot(towards, vec3.sub(velocity, sender))) /
        (1 + slowness * vec3.dot(towards, sender));
      return { state, sight, nearM, range: (nearM + vec3.norm(back)) / 2, rate: (rate + farRate) / 2 };
    }
  }

  /** Outside the segments, the nearest end moves on in a straight line: only to find out that the time is outside. */
  function anyState(time: Instant): Float64Array {
    const segment = segmentFrom(orbit.segments, time);
    const held = time < segment.start ? segment.start : time > segment.stop ? segment.stop : time;
    return segmentState(segment, held, sky).map((value, i, all) =>
      i < 3 ? value + secondsBetween(held, time) * all[3 + i] : value,
    );
  }

  return (time) => {
    const { state, sight, nearM, range, rate } = solve(time, anyState, 0);
    const onBoard = addSeconds(time, slowness * nearM);
    const segment = segmentAt(orbit, onBoard);
    if (!segment) return undefined;
    // Within the one segment, so that no difference is taken across a burn.
    const [before, after] = [-DIFFERENCE_S, DIFFERENCE_S].map(
      (dt) => solve(addSeconds(time, dt), (at) => segmentState(segment, at, sky), nearM + rate * dt).rate,
    );
    const fixed = mat3.apply(mat3.transpose(earth.itrfToGcrf(secondsBetween(epoch, time))), sight);
    const { azimuth, elevation } = horizonAngles(mat3.apply(itrfToHorizon(site), fixed));
    return {
      azimuth,
      elevation: elevation + (refracts ? refraction(elevation, site.heightM) : 0),
      range,
      rangeRate: rate,
      rangeAcceleration: (after - before) / (2 * DIFFERENCE_S),
      onBoard,
      isVisible: clearance(state, time) >= 0,
      doubtful: isDoubtful(segment, onBoard, sky),
    };
  };
}
