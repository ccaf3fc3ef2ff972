// Years of station-keeping under noise, tracking and execution errors (Hechler and Yáñez 2006, section 4.4).
import type { Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { KM, matrix, vec3 } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import type { InitialConditions } from '@alidade/trajectory';
import { controlLaw, daysAhead } from './control-laws.ts';
import type { Control } from './control-laws.ts';
import { Flight, knowledgeAlong } from './flight.ts';
import type { Execution } from './flight.ts';
import type { Study } from './monte-carlo.ts';
import { dailyTimes, linearise, nonEscapeThrough } from './nominal.ts';
import { singularBetween } from './position-targeting.ts';
import { track } from './tracking.ts';
import type { TrackingSchedule } from './tracking.ts';

export interface StationKeepingCase {
  readonly from: InitialConditions;
  readonly dispersion: Matrix;
  readonly schedule: TrackingSchedule;
  readonly execution: Execution;
  readonly control: Control;
  readonly days: number;
  readonly firstBurnDay: number;
  /** A smaller burn is left out. */
  readonly minDeltaVMps: number;
  /** The orbit counts as predicted while it is this near to the nominal. */
  readonly predictableM: number;
}

export interface StationKeepingFacts {
  readonly trimMps: number;
  readonly measurements: number;
  readonly checkpoints: readonly { day: number; knownM: number; knownMps: number }[];
}

const CHECKPOINT_DAYS = 30;
export const YEAR_DAYS = 365.25;
/** Beyond this, the errors of orbit determination are no longer those along the nominal. */
const LOST_M = 2e8;

const spread = (root: Matrix, first: number): number =>
  Math.hypot(...[0, 1, 2].map((i) => matrix.rowNorm(root, first + i)));

export function stationKeepingStudy(given: StationKeepingCase, sky: Sky): Study<StationKeepingFacts> {
  const { from, control, days, firstBurnDay, dispersion, execution } = given;
  const { nodes, trimMps } = nonEscapeThrough(
    from,
    dailyTimes(from.epoch, days + daysAhead(control)),
    control.goal,
    sky,
  );
  const nominal = linearise(nodes, sky);
  const scenario = {
    nominal,
    tracked: track({ nodes, steps: nominal.steps.slice(0, days) }, given.schedule, sky),
    dispersion,
    execution,
  };
  const knowledge = knowledgeAlong(scenario);
  const knowledgeOn = (day: number): Matrix => knowledge[Math.min(day, days)];
  const law = controlLaw({ ...control, nominal, firstDay: firstBurnDay, knowledgeOn, sky });
  const checkpoints = Array.from({ length: Math.ceil(days / CHECKPOINT_DAYS) }, (_, k) => {
    const day = Math.min(days, (k + 1) * CHECKPOINT_DAYS);
    return { day, knownM: spread(knowledge[day], 0), knownMps: spread(knowledge[day], 3) };
  });
  const isChance = (day: number): boolean => day >= firstBurnDay && (day - firstBurnDay) % control.intervalDays === 0;
  const singular = knowledge.flatMap((_, day) =>
    control.method === 'position' && isChance(day) ? singularBetween(nominal, day, day + daysAhead(control)) : [],
  );

  return {
    columns: [
      ...['total_mps', 'per_year_mps', 'largest_mps', 'burns', 'predictable_days'],
      ...checkpoints.flatMap(({ day }) => [`day_${day}_spent_mps`, `day_${day}_deviation_km`]),
    ],
    facts: { trimMps, measurements: scenario.tracked.measurements, checkpoints },
    warnings: singular.slice(0, 1),
    run(random) {
      const flight = new Flight(scenario, random, sky);
      const [burns, timeline]: number[][] = [[], []];
      let [spent, predictable] = [0, days];
      for (let day = 0; day <= days; day++) {
        if (day > 0) flight.advance();
        const distance = vec3.norm(vec3.at(flight.deviation()));
        if (distance > LOST_M)
          throw new AlidadeError('no-solution', `on day ${day} it is over ${LOST_M / KM} km from the nominal orbit`);
        if (distance > given.predictableM) predictable = Math.min(predictable, Math.max(0, day - 1));
        if (isChance(day)) {
          const burn = law(day, flight.estimate());
          if (vec3.norm(burn) > given.minDeltaVMps) spent += burns[burns.push(flight.burn(burn)) - 1];
        }
        if (day === checkpoints[timeline.length / 2].day) timeline.push(spent, distance / KM);
      }
      return [spent, (spent * YEAR_DAYS) / days, Math.max(0, ...burns), burns.length, predictable, ...timeline];
    },
  };
}
