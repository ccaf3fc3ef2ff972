// Varies burns until goals are met.
import { addSeconds, EARTH_RADIUS_M, formatUtc } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { periodOf, propagate, readTrajectory, spanOfBurn } from '@alidade/trajectory';
import type { Burn, InitialConditions } from '@alidade/trajectory';
import { correct } from './corrector.ts';
import type { Correction } from './corrector.ts';
import { paceOf, timeOf } from './moments.ts';
import type { Moment } from './moments.ts';
import { missOf, QUANTITIES } from './quantities.ts';
import type { Quantity } from './quantities.ts';

export interface VariedBurn {
  /** Of its middle. It counts from the end of the burn before. */
  readonly at: Moment;
  readonly frame: Burn['frame'];
  /** The first guess. */
  readonly deltaVMps: Vec3;
  /** 0 to 2 for the components, and 3 for the time. */
  readonly varied: readonly number[];
}

export interface Goal {
  readonly quantity: Quantity;
  readonly value: number;
  readonly tolerance: number;
  /** It is judged on the orbit that this many of the burns leave, and its moment counts from the last of them. */
  readonly burns: number;
  readonly at: Moment;
  /** Over one revolution from that moment on. */
  readonly averaged: boolean;
}

export interface TargetProblem {
  /** The orbit without the burns. */
  conditionsAt(time: Instant): InitialConditions;
  /** The time of the first burn's moment, which no variable moves. */
  readonly first: Instant;
  readonly burns: readonly VariedBurn[];
  readonly goals: readonly Goal[];
  /** Gives a burn its propellant, and its duration if it is to be finite. */
  realise(burn: Burn, at: InitialConditions): Burn;
  readonly maxIterations: number;
  readonly onIteration?: () => void;
}

export interface Targeted extends Pick<Correction, 'converged' | 'iterations' | 'settled'> {
  readonly burns: readonly Burn[];
  readonly goals: readonly { readonly time: Instant; readonly achieved: number; readonly isMet: boolean }[];
}

/** An impulse is flown once the state is past it. */
const JUST_AFTER = 1000n;
const AVERAGED_SAMPLES = 64;
/** As shares of the spacecraft's speed: the step of the finite differences, and a first guess in the place of none. */
const [STEP, NUDGE] = [1e-6, 5e-3];

function flyBurns(
  problem: TargetProblem,
  settings: readonly (readonly number[])[],
  sky: Sky,
): { burn: Burn; after: InitialConditions }[] {
  const flown: ReturnType<typeof flyBurns> = [];
  problem.burns.forEach(({ at, frame }, i) => {
    const from = flown.at(-1)?.after;
    const epoch = addSeconds(from ? timeOf(at, from, sky) : problem.first, settings[i][3]);
    const reach = (time: Instant): InitialConditions => {
      if (!from) return problem.conditionsAt(time);
      if (time >= from.epoch) return propagate(from, time, sky).end;
      const when = formatUtc(time, sky.leapSeconds);
      throw new AlidadeError('no-solution', `burn ${i + 1} would begin at ${when}, before burn ${i} has ended`);
    };
    const middle = reach(epoch);
    const burn = problem.realise({ epoch, frame, deltaVMps: vec3.at(settings[i]), deltaMassKg: 0 }, middle);
    const { start, stop } = spanOfBurn(burn);
    const lit = start === epoch ? middle : reach(start);
    flown.push({ burn, after: propagate({ ...lit, pending: [burn, ...lit.pending] }, stop + JUST_AFTER, sky).end });
  });
  return flown;
}

function judge(goal: Goal, after: InitialConditions, sky: Sky): { time: Instant; miss: number[] } {
  const time = timeOf(goal.at, after, sky);
  if (time < after.epoch - JUST_AFTER) {
    const when = formatUtc(time, sky.leapSeconds);
    throw new AlidadeError(
      'no-solution',
      `the goal at ${when} comes before burn ${goal.burns} has ended: see its afterBurn`,
    );
  }
  const at = time <= after.epoch ? after : propagate(after, time, sky).end;
  const measure = missOf(goal.quantity, goal.value);
  if (!goal.averaged) return { time, miss: measure(at.state, time, sky) };

  const periodS = periodOf(at.state);
  if (!Number.isFinite(periodS)) throw new AlidadeError('no-solution', 'an orbit that is not bound has no average');
  const { trajectory } = propagate(at, addSeconds(time, periodS), sky, { dense: true });
  const state = new Float64Array(6);
  const misses = Array.from({ length: AVERAGED_SAMPLES }, (_, k) => {
    const t = ((k + 0.5) * periodS) / AVERAGED_SAMPLES;
    readTrajectory(trajectory, t, state, 6);
    // A size's components turn with the spacecraft, and would average out.
    return goal.quantity.components
      ? goal.quantity.of(state, addSeconds(time, t), sky) - goal.value
      : measure(state, addSeconds(time, t), sky)[0];
  });
  return { time, miss: [misses.reduce((sum, miss) => sum + miss) / AVERAGED_SAMPLES] };
}

/** Two equal apsides mean a circle, at which each of them has a corner. The axis and the eccentricity have none. */
function withoutCorners(goals: readonly Goal[]): Goal[] {
  const { perigeeAltitudeKm: perigee, apogeeAltitudeKm: apogee, semiMajorAxisKm, eccentricity } = QUANTITIES;
  const keyOf = ({ value, burns, at }: Goal): string => [value, burns, ...Object.entries(at)].join();
  const has = (quantity: Quantity, like: Goal): boolean =>
    goals.some((goal) => goal.quantity === quantity && !goal.averaged && keyOf(goal) === keyOf(like));
  return goals.map((goal) => {
    const [radiusM, tolerance] = [EARTH_RADIUS_M + goal.value, goal.tolerance / 2];
    if (goal.quantity === perigee && has(apogee, goal))
      return { ...goal, quantity: semiMajorAxisKm, value: radiusM, tolerance };
    if (goal.quantity === apogee && has(perigee, goal))
      return { ...goal, quantity: eccentricity, value: 0, tolerance: tolerance / radiusM };
    return goal;
  });
}

/**
 * If there is more freedom than the goals need, it is spent on the least sum of the burns' sizes near the first guess.
 * Without a guess, it starts from no burn, and then from a small one along the motion and against it.
 */
export function target(problem: TargetProblem, sky: Sky): Targeted {
  const { burns, goals } = problem;
  const smooth = withoutCorners(goals);
  const { state } = problem.conditionsAt(problem.first);
  const speed = vec3.norm(vec3.at(state, 3));
  // A variable is in m/s. A delay counts as the change that turning a small burn by the angle flown meanwhile would make.
  const typicalMps = Math.max(NUDGE * speed, ...burns.map(({ deltaVMps }) => vec3.norm(deltaVMps)));
  const secondsPerMps = paceOf(state) / typicalMps;
  const variables = burns.flatMap(({ varied }, burn) => varied.map((axis) => ({ burn, axis })));
  const settingsOf = (x: readonly number[]): number[][] => {
    const settings = burns.map(({ deltaVMps }) => [...deltaVMps, 0]);
    variables.forEach(({ burn, axis }, j) => (settings[burn][axis] = axis < 3 ? x[j] : x[j] * secondsPerMps));
    return settings;
  };
  const fly = (
    x: readonly number[],
    judgedBy: readonly Goal[],
  ): { flown: Burn[]; judged: ReturnType<typeof judge>[] } => {
    const flown = flyBurns(problem, settingsOf(x), sky);
    return {
      flown: flown.map(({ burn }) => burn),
      judged: judgedBy.map((goal) => judge(goal, flown[goal.burns - 1].after, sky)),
    };
  };
  const corrector = {
    misses: (x: readonly number[]) =>
      fly(x, smooth).judged.map(({ miss }, g) => miss.map((each) => each / smooth[g].tolerance)),
    cost: (x: readonly number[]) => settingsOf(x).reduce((sum, setting) => sum + vec3.norm(vec3.at(setting)), 0),
    step: STEP * speed,
    // A radian at a time keeps a burn on the revolution for which it was meant.
    reach: variables.map(({ axis }) => (axis === 3 ? typicalMps : Infinity)),
    maxIterations: problem.maxIterations,
    onIteration: problem.onIteration,
  };

  const guessOf = (nudgeMps: number): number[] =>
    variables.map(({ burn, axis }) => {
      const { frame, deltaVMps } = burns[burn];
      const along = { GCRF: vec3.unit(vec3.at(state, 3)), RTN: [0, 1, 0], TNW: [1, 0, 0] }[frame];
      return axis === 3 ? 0 : vec3.norm(deltaVMps) > 0 ? deltaVMps[axis] : nudgeMps * along[axis];
    });
  const guesses = new Map([0, 1, -1].map((side) => guessOf(side * NUDGE * speed)).map((x) => [x.join(), x]));
  let best: Correction | undefined;
  let refusal: unknown;
  const worstOf = ({ misses }: Correction): number => Math.max(...misses.flat().map(Math.abs));
  for (const guess of guesses.values()) {
    try {
      const found = correct(corrector, guess);
      if (!best || found.converged || worstOf(found) < worstOf(best)) best = found;
      if (found.converged) break;
    } catch (error) {
      if (!(error instanceof AlidadeError)) throw error;
      refusal ??= error;
    }
  }
  if (!best) throw refusal;

  const { x, misses, converged, iterations, settled } = best;
  const { flown, judged } = fly(x, goals);
  return {
    ...{ converged, iterations, settled, burns: flown },
    goals: judged.map(({ time, miss }, g) => ({
      time,
      achieved: goals[g].value + (miss.length > 1 ? Math.hypot(...miss) : miss[0]),
      isMet: Math.hypot(...misses[g]) <= 1,
    })),
  };
}
