// From a design job's input to what the guidance package takes.
import { INSERTION_DEFAULTS } from '@alidade/api';
import type * as api from '@alidade/api';
import { EARTH_RADIUS_M } from '@alidade/astro';
import { errorInField, quote } from '@alidade/errors';
import type { InsertionGoal, Launcher } from '@alidade/guidance';
import { DAY, DEGREE, KM } from '@alidade/math';

export function launcherOf(given: api.Launcher): Launcher {
  const events = (given.events ?? []).map((event, i, all) => {
    const { name, timeS, minSunAspectDeg = 0, maxSunAspectDeg = 180 } = event;
    if (minSunAspectDeg >= maxSunAspectDeg)
      throw errorInField(`launcher.events[${i}].maxSunAspectDeg`, 'it must be above minSunAspectDeg');
    if (all.findIndex((other) => other.name === name) < i)
      throw errorInField(`launcher.events[${i}].name`, `${quote(name)} is the name of an earlier event`);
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

function chosenThrusters(
  all: readonly api.Thruster[],
  names: readonly string[] | undefined,
  field: string,
): api.Thruster[] {
  const sunPointed = all.filter(({ sunAspectDeg }) => sunAspectDeg !== undefined);
  if (!names) return sunPointed.length > 0 ? sunPointed : all.slice(0, 1);
  return names.map((name, i) => {
    const thruster = all.find((each) => each.name === name);
    if (!thruster)
      throw errorInField(`${field}[${i}]`, `the spacecraft has no thruster ${quote(name)}`, 'missing-configuration');
    if (names.length > 1 && !sunPointed.includes(thruster))
      throw errorInField(`${field}[${i}]`, `${quote(name)} has no sunAspectDeg, so it can only be chosen alone`);
    return thruster;
  });
}

/** Equivalent delta-v is what the propellant would give at the best of the thrusters' specific impulses, without losses. */
export function insertionGoalOf(given: api.InsertionGoal, spacecraft: api.Spacecraft, prefix = ''): InsertionGoal {
  const input = { ...INSERTION_DEFAULTS, ...given };
  if (input.minAngleDeg >= input.maxAngleDeg)
    throw errorInField(`${prefix}minAngleDeg`, 'it must be below maxAngleDeg');
  if (input.latestDay <= input.earliestDay) throw errorInField(`${prefix}latestDay`, 'it must be after earliestDay');
  if (input.durationDays < input.latestDay + input.settlingDays + 30)
    throw errorInField(`${prefix}durationDays`, 'it must reach at least 30 days past latestDay and settlingDays');
  const chosen = chosenThrusters(spacecraft.thrusters ?? [], input.thrusters, `${prefix}thrusters`);
  const ispS = chosen.length > 0 ? Math.max(...chosen.map((thruster) => thruster.ispS)) : undefined;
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
    ispS,
    thrusters: chosen.map(({ name, sunAspectDeg, efficiency = 1, ispS: own }) => ({
      name,
      sunAspect: sunAspectDeg === undefined ? undefined : sunAspectDeg * DEGREE,
      efficiency: (efficiency * own) / (ispS ?? own),
    })),
  };
}
