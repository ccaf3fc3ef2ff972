import { addSeconds, ASTRONOMICAL_UNIT_M } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { AlidadeError, required } from '@alidade/errors';
import { DAY, findRoot, KM, vec3 } from '@alidade/math';
import type { Sample } from '@alidade/math';
import { propagate } from '@alidade/trajectory';
import type { Burn, InitialConditions } from '@alidade/trajectory';
import { escapeDirectionAt, linearTheory, nearerPoint, requireSun, sideOf } from './libration.ts';
import type { LibrationPoint } from './libration.ts';
import { massChangeKg } from './propellant.ts';

export interface NonEscapeGoal {
  /** The orbit must stay between these distances from the Earth, and on one side of it, for `horizonS`. */
  readonly minDistanceM: number;
  readonly maxDistanceM: number;
  readonly horizonS: number;
  readonly maxDeltaVMps: number;
  /** Without it the burn uses no mass. */
  readonly ispS?: number;
  /** By default the linear theory's escape direction. A burn along the velocity may be nearer than `minDistanceM`. */
  readonly along?: 'escape-direction' | 'velocity';
}

export interface NonEscapeBurn {
  readonly burn: Burn;
  readonly point: LibrationPoint;
  /** The extremes from the arrival between the two distances on, at the ends of the integration steps. */
  readonly nearestM: number;
  readonly farthestM: number;
}

/** An orbit that leaves after a time t was off by about this speed times exp(−λt). */
const LEAVING_MPS = 1500;
/** An integration's error is worth less than a burn of its tolerance times this speed. */
const TOLERANCE_MPS = 1000;
const LOOSEST = 1e-6;
/** What the Earth's shape is worth as a burn, this far out. */
const OBLATENESS_MPS = 2e-5;
/** How many times smaller than the expected miss a trial's errors are kept. */
const MARGIN = 20;
const WORTH_SKIPPING_S = 120 * DAY;
const POINT_DISTANCE_M = linearTheory('L2').distance * ASTRONOMICAL_UNIT_M;

interface HeadStart {
  readonly skippedS: number;
  /** Where a burn of this size has led by then. */
  readonly at: (size: number) => InitialConditions;
}

/**
 * The burn along one direction after which the orbit neither escapes nor falls back to the Earth (Hechler and Yáñez 2006,
 * sections 2.4 and 4.2.1, and method 5 of section 4.4.1).
 *
 * The report bisects on the side by which the orbit leaves. The time at which it leaves also tells how far off a trial
 * was, as the error grows like exp(λt). This search uses both, and so reaches the same burn in fewer trials. It
 * integrates a trial no more finely than its miss needs.
 */
export function nonEscapeBurn(
  from: InitialConditions,
  goal: NonEscapeGoal,
  sky: Sky,
  onProgress?: (fraction: number) => void,
): NonEscapeBurn {
  const { minDistanceM, maxDistanceM, horizonS, ispS } = goal;
  const bounds = `${minDistanceM / KM} and ${maxDistanceM / KM} km from the Earth`;
  const startDistance = vec3.norm(vec3.at(from.state));
  const isTransfer = goal.along === 'velocity';
  if ((startDistance <= minDistanceM && !isTransfer) || startDistance >= maxDistanceM) {
    throw new AlidadeError(
      'no-solution',
      `at the epoch the spacecraft is ${Math.round(startDistance / KM)} km away, and ${isTransfer ? 'the orbit must end' : 'station-keeping needs it'} between ${bounds}`,
    );
  }
  requireSun(from.forceModel);
  const point = nearerPoint(vec3.at(from.state), from.epoch, sky);
  const { escapeRate } = linearTheory(point);
  // Signed so that a positive burn pushes away from the Earth at either point.
  const away = vec3.scale(escapeDirectionAt(point, from.epoch, sky), sideOf(point));
  const ahead = vec3.unit(vec3.at(from.state, 3));
  const isBackwards = startDistance > minDistanceM && vec3.dot(ahead, away) < 0;
  const outward = isTransfer ? vec3.scale(ahead, isBackwards ? -1 : 1) : away;

  const burnOf = (size: number): Burn => {
    const deltaMassKg =
      ispS === undefined ? 0 : massChangeKg(required(from.vehicle.massKg, 'massKg', "a burn's propellant"), size, ispS);
    return { epoch: from.epoch, frame: 'GCRF', deltaVMps: vec3.scale(outward, size), deltaMassKg };
  };
  const withBurn = (size: number): InitialConditions => ({ ...from, pending: [burnOf(size), ...from.pending] });
  const missAfter = (stayedS: number): number => LEAVING_MPS * Math.exp(-escapeRate * stayedS);
  // Near the Earth a burn, and a step's error, do up to a hundred times as much.
  const isNear = startDistance <= minDistanceM;
  /** The same conditions, integrated no more finely than it takes to see a miss of this size. */
  const toSee = (missMps: number, given: InitialConditions): InitialConditions => {
    if (isNear) return given;
    const tolerance = Math.max(given.forceModel.tolerance, Math.min(LOOSEST, missMps / (MARGIN * TOLERANCE_MPS)));
    const gravity = missMps > MARGIN * OBLATENESS_MPS ? ({ model: 'point-mass' } as const) : given.forceModel.gravity;
    return { ...given, forceModel: { ...given.forceModel, tolerance, gravity } };
  };
  const leastMps = missAfter(horizonS);
  let longestS = 0;

  /** Once the burn is nearly known, trials can share their first months, over which they differ linearly. */
  const headStart = (size: number, missMps: number): HeadStart | undefined => {
    const growth = (leastMps * LEAVING_MPS) / (MARGIN * missMps * missMps);
    const skippedS = Math.min(Math.log(growth) / escapeRate, horizonS / 2);
    if (isNear || skippedS < WORTH_SKIPPING_S) return undefined;
    const time = addSeconds(from.epoch, skippedS);
    const { end, partials } = propagate(toSee(leastMps, withBurn(size)), time, sky, { sensitivities: [] });
    const rate = end.state.map((_, i) => vec3.dot(outward, [partials[18 + i], partials[24 + i], partials[30 + i]]));
    return {
      skippedS,
      at: (other) => ({ ...end, state: end.state.map((value, i) => value + (other - size) * rate[i]) }),
    };
  };

  const search = (isQuick: boolean): NonEscapeBurn | undefined => {
    let maySkip = isQuick;
    let found: NonEscapeBurn | undefined;
    let ahead: HeadStart | undefined;
    let nearestMps = Infinity;
    /** Roughly the size less the right one: positive if the orbit escapes, negative if it falls back, and zero if it stays. */
    const miss = (size: number): number => {
      const [skippedS, seenMps] = [ahead?.skippedS ?? 0, isQuick ? nearestMps : 0];
      const start = toSee(seenMps * Math.exp(escapeRate * skippedS), ahead?.at(size) ?? withBurn(size));
      const { side, stayedS, end, ...extremes } = fly(start, { ...goal, horizonS: horizonS - skippedS }, sky);
      longestS = Math.max(longestS, skippedS + stayedS);
      onProgress?.(longestS / horizonS);
      const missMps = side === 0 ? leastMps : missAfter(skippedS + stayedS);
      nearestMps = Math.min(nearestMps, missMps);
      const errorMps = isNear ? 0 : Math.min(seenMps / MARGIN, LOOSEST * TOLERANCE_MPS);
      if (missMps < 2 * errorMps) return miss(size);
      if (side === 0 && !isNear && (ahead || seenMps > leastMps)) {
        [ahead, maySkip] = [undefined, false];
        return miss(size);
      }
      if (side === 0)
        found = { burn: burnOf(size), point: nearerPoint(vec3.at(end.state), end.epoch, sky), ...extremes };
      else if (maySkip) ahead ??= headStart(size, missMps);
      return side * missMps;
    };

    let near: Sample = { x: 0, value: miss(0) };
    const firstMps = Math.min(Math.abs(near.value), isNear ? 0.1 : Infinity);
    for (let size = Math.min(firstMps, goal.maxDeltaVMps); !found; size = Math.min(3 * size, goal.maxDeltaVMps)) {
      const x = -Math.sign(near.value) * size;
      const far = { x, value: miss(x) };
      if (Math.sign(far.value) !== Math.sign(near.value)) {
        findRoot(miss, near, far, 1e-13);
        break;
      }
      if (size === goal.maxDeltaVMps) {
        if (isQuick) return undefined;
        throw new AlidadeError(
          'no-solution',
          `the orbit ${far.value > 0 ? 'escapes' : 'falls back to the Earth'} even after a burn of ${size} m/s`,
        );
      }
      near = far;
    }
    return found;
  };

  // The error of a head start or of a loose integration can close the bracket beside the burn, or turn it away.
  const found = search(true) ?? search(false);
  if (found) return found;
  throw new AlidadeError(
    'no-solution',
    `no burn keeps the orbit between ${bounds} for ${horizonS / DAY} days; the best stays for ${Math.floor(longestS / DAY)}`,
  );
}

function fly(
  from: InitialConditions,
  goal: NonEscapeGoal,
  sky: Sky,
): { side: number; stayedS: number; nearestM: number; farthestM: number; end: InitialConditions } {
  let previous = { t: 0, distance: vec3.norm(vec3.at(from.state)) };
  let [hasArrived, hasClimbed] = [previous.distance > goal.minDistanceM, false];
  const nearestM = hasArrived ? previous.distance : Infinity;
  const flight = { side: 0, stayedS: goal.horizonS, nearestM, farthestM: previous.distance };
  const sun = sky.ephemeris.track(['sun'], from.epoch);
  const sunwardAt = (t: number, state: Float64Array): number =>
    vec3.dot(vec3.at(state), vec3.unit(vec3.at(sun.positions(t))));
  let sunwardM = hasArrived ? sunwardAt(0, from.state) : 0;
  const onStep = (t: number, state: Float64Array): boolean => {
    const distance = vec3.norm(vec3.at(state));
    hasArrived ||= distance > goal.minDistanceM;
    if (!hasArrived) {
      // A transfer has failed once it passes an apogee short of the nearer distance.
      const turnsBack = hasClimbed && distance < previous.distance;
      hasClimbed ||= distance > previous.distance;
      previous = { t, distance };
      if (turnsBack) [flight.side, flight.stayedS] = [-1, t];
      return turnsBack;
    }
    flight.nearestM = Math.min(flight.nearestM, distance);
    flight.farthestM = Math.max(flight.farthestM, distance);
    if (distance > goal.minDistanceM && distance < goal.maxDistanceM) {
      // A large orbit can pass the Earth outside the nearer distance, and stay at the other point.
      const beforeM = sunwardM;
      sunwardM = sunwardAt(t, state);
      if (beforeM * sunwardM < 0) {
        flight.side = distance < POINT_DISTANCE_M ? -1 : 1;
        flight.stayedS = previous.t + ((t - previous.t) * beforeM) / (beforeM - sunwardM);
        return true;
      }
      previous = { t, distance };
      return false;
    }
    flight.side = distance >= goal.maxDistanceM ? 1 : -1;
    const bound = flight.side > 0 ? goal.maxDistanceM : goal.minDistanceM;
    flight.stayedS = previous.t + ((t - previous.t) * (bound - previous.distance)) / (distance - previous.distance);
    return true;
  };
  const { end } = propagate(from, addSeconds(from.epoch, goal.horizonS), sky, { onStep });
  return { ...flight, end };
}
