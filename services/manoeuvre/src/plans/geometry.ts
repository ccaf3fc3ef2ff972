// What the constraints are judged by.
import type { PlannedBurn } from '@alidade/api';
import { addSeconds, EARTH_RADIUS_M, formatUtc, MOON_RADIUS_M, secondsBetween } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { DEGREE, findMinimum, mat3, vec3 } from '@alidade/math';
import {
  axesOfBurn,
  deltaVInGcrf,
  discsSeenFrom,
  horizonClearance,
  isImpulse,
  outerContact,
  segmentState,
  stateIn,
} from '@alidade/trajectory';
import type { Orbit, Segment, Site } from '@alidade/trajectory';
import { toSunFrom } from './commands.ts';
import type { Command } from './commands.ts';
import { driveFor } from './propulsion.ts';
import type { Propulsion } from './propulsion.ts';

const [LOOK_S, MOST_LOOKS] = [5, 5000];

function looksOver({ start, stop }: Span): Instant[] {
  const lengthS = secondsBetween(start, stop);
  const steps = Math.min(MOST_LOOKS, Math.ceil(lengthS / LOOK_S));
  return Array.from({ length: steps + 1 }, (_, k) => addSeconds(start, k && (lengthS * k) / steps));
}

function isSunlit(state: Float64Array, time: Instant, sky: Sky): boolean {
  const [sun, moon] = (['sun', 'moon'] as const).map((body) => vec3.at(sky.ephemeris.geocentricState(body, time)));
  const position = vec3.at(state);
  return (
    outerContact(discsSeenFrom(position, sun)) >= 0 &&
    outerContact(discsSeenFrom(vec3.sub(position, moon), vec3.sub(sun, moon), MOON_RADIUS_M)) >= 0
  );
}

/** `orbit` is the prediction that has the burn. */
export function describeCommand(
  { burn, span, durationS, firingS, drive, thrustScale, massKg }: Command,
  orbit: Orbit,
  { propulsion, sites }: { readonly propulsion: Propulsion; readonly sites: readonly Site[] },
  sky: Sky,
): PlannedBurn {
  const utc = (time: Instant): string => formatUtc(time, sky.leapSeconds);
  const { frame, deltaMassKg } = burn;
  const magnitudeMps = vec3.norm(burn.deltaVMps);
  const looks = looksOver(span).map((time) => {
    const state = stateIn(orbit.segments, time, sky);
    const [push, sun] = [mat3.apply(axesOfBurn(burn, state), burn.deltaVMps), toSunFrom(state, time, sky)];
    const axisAngle = frame === 'GCRF' ? drive.sunAxisAngle : driveFor(propulsion, push, sun).sunAxisAngle;
    return { time, state, aspectDeg: vec3.angle(push, sun) / DEGREE, axisAngle };
  });
  const aspects = looks.map(({ aspectDeg }) => aspectDeg);
  const seesAll = (site: Site): boolean => {
    const clearance = horizonClearance(site, span.start, sky);
    return looks.every(({ state, time }) => clearance(state, time) >= 0);
  };
  return {
    epoch: utc(burn.epoch),
    deltaVMps: frame === 'GCRF' ? burn.deltaVMps : deltaVInGcrf(burn, orbit, sky),
    magnitudeMps,
    steered: frame === 'GCRF' ? undefined : { frame, deltaVMps: burn.deltaVMps },
    finite: !isImpulse(burn),
    ignition: utc(span.start),
    cutoff: utc(span.stop),
    durationS: durationS ?? null,
    attitude: drive.attitude ?? null,
    firings: drive.firings.map(({ thruster, deltaV, massShare }, i) => ({
      thruster,
      nominalThrustN: propulsion.thrusters.find(({ name }) => name === thruster)?.thrustN ?? null,
      deltaVMps: vec3.scale(deltaV, magnitudeMps),
      durationS: firingS?.[i] ?? durationS ?? null,
      deltaMassKg: massShare * deltaMassKg,
    })),
    thrustScale,
    massKg: massKg ?? null,
    deltaMassKg,
    sunAspectDeg: aspects[0],
    sunAspectRangeDeg: [Math.min(...aspects), Math.max(...aspects)],
    sunAxisAngleDeg:
      drive.sunAxisAngle === undefined ? null : Math.max(...looks.map(({ axisAngle = 0 }) => axisAngle)) / DEGREE,
    sunlit: looks.every(({ state, time }) => isSunlit(state, time, sky)),
    stationsInView: sites.filter(seesAll).map(({ name }) => name),
  };
}

/** From `start` on. The integrator's steps are short enough for the distance to have at most one minimum over two of them. */
export function lowestAltitudeM(segments: readonly Segment[], start: Instant, sky: Sky): number {
  let lowest = Infinity;
  for (const segment of segments) {
    if (segment.kind !== 'integrated' || segment.start < start) continue;
    const distance = (t: number): number =>
      vec3.norm(vec3.at(segmentState(segment, addSeconds(segment.epoch, t), sky)));
    const { edges } = segment.dense;
    const values = edges.map(distance);
    values.forEach((value, i) => {
      const [before, after] = [Math.max(0, i - 1), Math.min(values.length - 1, i + 1)];
      if (value <= values[before] && value <= values[after])
        lowest = Math.min(lowest, value, findMinimum(distance, edges[before], edges[after], 0.1).value);
    });
  }
  return lowest - EARTH_RADIUS_M;
}
