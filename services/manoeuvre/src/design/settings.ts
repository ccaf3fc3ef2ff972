// From a design job's input to what the guidance package takes.
import { INSERTION_DEFAULTS } from '@alidade/api';
import type * as api from '@alidade/api';
import { EARTH_RADIUS_M } from '@alidade/astro';
import type { EclipseLimit, InsertionGoal, Launcher } from '@alidade/guidance';
import { DAY, DEGREE, KM } from '@alidade/math';
import { choosePropulsion, nominalIspS } from '../plans/propulsion.ts';

export function launcherOf(given: api.Launcher): Launcher {
  const events = (given.events ?? []).map((event) => {
    const { name, timeS, minSunAspectDeg = 0, maxSunAspectDeg = 180 } = event;
    return {
      name,
      timeS,
      pitch: event.pitchDeg * DEGREE,
      azimuth: event.azimuthDeg * DEGREE,
      minSunAspect: minSunAspectDeg * DEGREE,
      maxSunAspect: maxSunAspectDeg * DEGREE,
    };
  });
  return {
    pad: { latitude: given.padLatitudeDeg * DEGREE, longitude: given.padLongitudeDeg * DEGREE, heightM: 0 },
    guidanceReleaseS: given.guidanceReleaseS,
    separationS: given.separationS,
    perigeeRadiusM: EARTH_RADIUS_M + given.perigeeAltitudeKm * KM,
    inclination: given.inclinationDeg * DEGREE,
    nodeFromPad: given.nodeFromPadDeg * DEGREE,
    argumentOfPerigee: given.argumentOfPerigeeDeg * DEGREE,
    trueAnomaly: given.trueAnomalyDeg * DEGREE,
    events,
  };
}

function designThrusters(
  spacecraft: api.Spacecraft,
  names?: readonly string[],
): Pick<InsertionGoal, 'thrusters' | 'ispS'> {
  const propulsion = choosePropulsion(spacecraft, { thrusters: names }, []);
  const chosen = propulsion.thrusters;
  if (chosen.length === 0) return { thrusters: [] };
  const ispS = Math.max(...chosen.map((thruster) => thruster.ispS));
  const sunPointed = chosen.flatMap(({ name, sunAspectDeg, efficiency = 1, ispS: own }) =>
    sunAspectDeg === undefined ? [] : { name, sunAspect: sunAspectDeg * DEGREE, efficiency: (efficiency * own) / ispS },
  );
  if (sunPointed.length > 0) return { ispS, thrusters: sunPointed };
  return { ispS, thrusters: [{ name: chosen[0].name, efficiency: (nominalIspS(propulsion) ?? ispS) / ispS }] };
}

/** Equivalent delta-v is what the propellant would give at the best of the thrusters' specific impulses, without losses. */
export function insertionGoalOf(given: api.InsertionGoal, spacecraft: api.Spacecraft): InsertionGoal {
  const input = { ...INSERTION_DEFAULTS, ...given };
  return {
    minAngle: input.minAngleDeg * DEGREE,
    maxAngle: input.maxAngleDeg * DEGREE,
    vertex: input.angleAt,
    settlingS: input.settlingDays * DAY,
    durationS: input.durationDays * DAY,
    earliestS: input.earliestDay * DAY,
    latestS: input.latestDay * DAY,
    maxBurns: input.maxBurns,
    speedPenalty: input.speedPenalty,
    ...designThrusters(spacecraft, input.thrusters),
  };
}

export const eclipseLimitOf = ({ maxHours, maxDepth }: { maxHours?: number; maxDepth?: number }): EclipseLimit => ({
  maxDurationS: maxHours === undefined ? undefined : 3600 * maxHours,
  maxDepth,
});
