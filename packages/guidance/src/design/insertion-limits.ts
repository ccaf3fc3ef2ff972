// An insertion's limits on the excursion as penalties: the least and the greatest angle in each stretch of time.
import { addSeconds, secondsBetween } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { DAY, DEGREE, vec3 } from '@alidade/math';
import { readTrajectory } from '@alidade/trajectory';
import { excursion, excursionGradient, extremesOf } from './excursion.ts';
import type { InsertionGoal } from './insertion-goal.ts';
import { changeOfState, COLUMNS_PER_BURN } from './shooting.ts';
import type { Shot } from './shooting.ts';

/** In degrees, positive where the limit is broken. */
export interface Excess {
  readonly value: number;
  /** By each burn's three components and its delay. */
  readonly rates: readonly number[];
}

/** Short enough to hold no more than one of the peaks that the Moon adds. */
const STRETCHES_PER_LEG = 3;
const SAMPLE_STEP_S = 3 * DAY;
/** A limit that is further off than this many degrees is given no derivatives. */
const OUT_OF_PLAY = 4;

export function limitExcesses({ course, legs }: Shot, goal: InsertionGoal, sky: Sky): Excess[] {
  const { from, burns } = course;
  const settled = addSeconds(burns[burns.length - 1].epoch, goal.settlingS);
  const stop = addSeconds(from.epoch, goal.durationS);
  const none = new Array<number>(COLUMNS_PER_BURN * burns.length).fill(0);

  return legs.flatMap(({ flight: { trajectory, end }, columns }, leg) => {
    const { epoch } = trajectory;
    if (epoch >= stop) return [];
    const sun = sky.ephemeris.track(['sun'], epoch);
    const y = new Float64Array(6 * (1 + columns[0].length));
    const angleAt = (t: number, count = 3): number => {
      readTrajectory(trajectory, t, y, count);
      return excursion(vec3.at(y), vec3.at(sun.positions(t)), goal.vertex) / DEGREE;
    };
    const first = leg === 0 ? secondsBetween(epoch, settled) : 0;
    const last = secondsBetween(epoch, end.epoch < stop ? end.epoch : stop);

    const excess = ({ x: t, value: angle }: { x: number; value: number }, limit: number, sign: number): Excess => {
      const value = sign * (angle - limit / DEGREE);
      if (value < -OUT_OF_PLAY) return { value, rates: none };
      // The limit begins to hold at a time that moves with the last burn.
      const drift = leg === 0 && t === first ? (angleAt(t + 1) - angle) * sign : 0;
      angleAt(t, y.length);
      const gradient = vec3.scale(excursionGradient(vec3.at(y), vec3.at(sun.positions(t)), goal.vertex), sign / DEGREE);
      const [due, ...rates] = columns.map((column) => vec3.dot(gradient, vec3.at(changeOfState(y, column, 6))));
      rates[rates.length - 1] += drift;
      return { value: value + due, rates };
    };
    const edge = (k: number): number =>
      k === STRETCHES_PER_LEG ? last : first + (k * (last - first)) / STRETCHES_PER_LEG;
    return Array.from({ length: STRETCHES_PER_LEG }, (_, k) => {
      const { least, greatest } = extremesOf(angleAt, edge(k), edge(k + 1), SAMPLE_STEP_S);
      return [excess(least, goal.minAngle, -1), excess(greatest, goal.maxAngle, 1)];
    }).flat();
  });
}
