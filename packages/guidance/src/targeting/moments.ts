// The times at which a burn is made or a goal is judged.
import { addSeconds, formatUtc } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { DAY, findRoot, mat3, vec3 } from '@alidade/math';
import type { Sample } from '@alidade/math';
import { periodOf, propagate, readTrajectory } from '@alidade/trajectory';
import type { InitialConditions } from '@alidade/trajectory';
import { rotatingToGcrf } from '../libration.ts';

type Level = (state: Float64Array, time: Instant, sky: Sky, distanceM: number) => number;

const radialMotion = (state: Float64Array): number => vec3.dot(vec3.at(state), vec3.at(state, 3));

export function aboutMoon(state: Float64Array, time: Instant, sky: Sky): Float64Array {
  const moon = sky.ephemeris.geocentricState('moon', time);
  return state.map((value, i) => value - moon[i]);
}

/** Each comes when its level passes zero: upwards for 1, downwards for −1, and either way for 0. */
const EVENTS = {
  perigee: [radialMotion, 1],
  apogee: [radialMotion, -1],
  'ascending-node': [(state) => state[2], 1],
  'descending-node': [(state) => state[2], -1],
  distance: [(state, _, __, distanceM) => vec3.norm(vec3.at(state)) - distanceM, 0],
  perilune: [(state, time, sky) => radialMotion(aboutMoon(state, time, sky)), 1],
  'sun-earth-plane': [
    (state, time, sky) => mat3.apply(mat3.transpose(rotatingToGcrf(time, sky)), vec3.at(state))[1],
    0,
  ],
} satisfies Record<string, [Level, number]>;

export type Moment =
  | { readonly epoch: Instant }
  | { readonly afterS: number }
  | {
      readonly event: keyof typeof EVENTS;
      readonly count: number;
      readonly distanceM?: number;
      readonly afterS?: number;
    };

/** The time in which the spacecraft goes as far as it is from the Earth. */
export const paceOf = (state: Float64Array): number => vec3.norm(vec3.at(state)) / vec3.norm(vec3.at(state, 3));

/** An event within this share of the pace after a burn is the one at which the burn was made, and does not count. */
const SAME_EVENT = 0.01;
const [LONGEST_WAIT_S, TOLERANCE_S] = [400 * DAY, 1e-7];

/** Events and `afterS` count from the epoch of `from`. */
export function timeOf(moment: Moment, from: InitialConditions, sky: Sky): Instant {
  if ('epoch' in moment) return moment.epoch;
  if (!('event' in moment)) return addSeconds(from.epoch, moment.afterS);
  const { event, count, distanceM = 0, afterS = 0 } = moment;
  const [levelOf, sense]: [Level, number] = EVENTS[event];
  const sample = (x: number, state: Float64Array): Sample => ({
    x,
    value: levelOf(state, addSeconds(from.epoch, x), sky, distanceM),
  });
  const soonestS = SAME_EVENT * paceOf(from.state);
  const waitS = (count + 1) * Math.min(LONGEST_WAIT_S, 2 * periodOf(from.state));

  // The steps show where the crossings are, but one that follows the start closely has to be solved for to be judged.
  const brackets: [Sample, Sample][] = [];
  let last = sample(0, from.state);
  const onStep = (t: number, state: Float64Array): boolean => {
    const [before, now] = [last, sample(t, state)];
    if (before.value < 0 !== now.value < 0 && sense * now.value >= 0) brackets.push([before, now]);
    last = now;
    return brackets.filter(([{ x }]) => x >= soonestS).length >= count;
  };
  const { trajectory } = propagate(from, addSeconds(from.epoch, waitS), sky, { dense: true, onStep });
  const state = new Float64Array(6);
  const level = (t: number): number => (readTrajectory(trajectory, t, state, 6), sample(t, state).value);
  const times = brackets.map(([a, b]) => findRoot(level, a, b, TOLERANCE_S)).filter((t) => t >= soonestS);
  if (times.length >= count) return addSeconds(from.epoch, times[count - 1] + afterS);
  const days = (waitS / DAY).toPrecision(3);
  throw new AlidadeError(
    'no-solution',
    `the event "${event}" comes ${times.length} time(s) in the ${days} days after ${formatUtc(from.epoch, sky.leapSeconds)}, and not ${count}`,
  );
}
