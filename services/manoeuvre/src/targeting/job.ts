import { manoeuvreTarget } from '@alidade/api';
import type { OrbitSummary } from '@alidade/api';
import { ALL_TIME, contains, formatUtc, later } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { AlidadeError, errorInField } from '@alidade/errors';
import { QUANTITIES, target, timeOf } from '@alidade/guidance';
import { listedBurns } from '@alidade/inputs';
import { mat3, vec3 } from '@alidade/math';
import { defineJob } from '@alidade/platform/compute';
import { anchorAt, axesOfBurn, breakWarnings, orbitSpan, propagate } from '@alidade/trajectory';
import type { Burn, InitialConditions, ModelledOrbit } from '@alidade/trajectory';
import { toSunFrom } from '../plans/commands.ts';
import { draftPlan, loadPlanning, openPlanning, savePlan } from '../plans/index.ts';
import { driveFor, durationsOf, massChangeOf } from '../plans/propulsion.ts';
import type { Propulsion } from '../plans/propulsion.ts';
import { namedGoals, variedBurns } from './request.ts';

function realise(burn: Burn, at: InitialConditions, propulsion: Propulsion, finite: boolean, sky: Sky): Burn {
  const inGcrf = mat3.apply(axesOfBurn(burn, at.state), burn.deltaVMps);
  const drive = driveFor(propulsion, inGcrf, toSunFrom(at.state, at.epoch, sky));
  const deltaMassKg = massChangeOf(drive, vec3.norm(burn.deltaVMps), at.vehicle.massKg);
  const durations = finite ? durationsOf(drive, deltaMassKg) : undefined;
  return { ...burn, deltaMassKg, durationS: durations && Math.max(...durations) };
}

/** Beyond the orbit's span, the covariance is carried only once, and the trials go on from the state that this gives. */
function conditionsOn(orbit: ModelledOrbit, near: Instant, sky: Sky): (time: Instant) => InitialConditions {
  const span = orbitSpan(orbit);
  const anchor = anchorAt(orbit, near, sky);
  return (time) => {
    if (contains(span, time)) return anchorAt(orbit, time, sky);
    return time === near ? anchor : propagate(anchor, time, sky).end;
  };
}

export const planTargeted = defineJob(manoeuvreTarget, {
  async load(job) {
    const { input, snapshot } = job;
    const [burns, goals] = [variedBurns(input, snapshot), namedGoals(input, snapshot)];
    const { summary, stop } = await snapshot.product<OrbitSummary>('orbit', input.orbit, job.spacecraft);
    const [{ at }] = burns;
    const start = 'epoch' in at ? at.epoch : (snapshot.time(input.start ?? summary.predictedFrom, 'start') ?? stop);
    const loaded = await loadPlanning(job, input.orbit, start);
    const { thrusters } = loaded.settings.propulsion;
    const hasThrust = thrusters.length > 0 && thrusters.every(({ thrustN }) => thrustN);
    if (input.finite && !hasThrust)
      throw errorInField('finite', "a finite burn needs the thrusters' thrustN", 'missing-configuration');
    // Nobody knows yet how far the events lie.
    const listed = await listedBurns(job, { start: loaded.source.listed.start, stop: ALL_TIME.stop });
    return {
      loaded: { ...loaded, source: { ...loaded.source, listed } },
      ...{ start, burns, goals, finite: input.finite ?? hasThrust, maxIterations: input.maxIterations },
    };
  },

  compute({ loaded, start, goals, finite, ...request }, context) {
    const { sky } = context;
    const planning = openPlanning(loaded, context);
    const first = timeOf(request.burns[0].at, anchorAt(planning.orbit, start, sky), sky);
    let count = 0;
    const found = target(
      {
        ...request,
        goals: goals.map((goal) => ({ ...goal, quantity: QUANTITIES[goal.name] })),
        conditionsAt: conditionsOn(planning.orbit, first, sky),
        first,
        realise: (burn, at) => realise(burn, at, planning.settings.propulsion, finite, sky),
        onIteration: () => context.progress(++count / (count + 8)),
      },
      sky,
    );
    const reached = found.goals.map(({ time, achieved }, i) => {
      const { name, value } = goals[i];
      const { unit } = QUANTITIES[name];
      return {
        quantity: name,
        epoch: formatUtc(time, sky.leapSeconds),
        value: value / unit,
        achieved: achieved / unit,
      };
    });
    if (!found.converged) {
      const missed = reached.flatMap(({ quantity, value, achieved }, i) =>
        found.goals[i].isMet
          ? []
          : `goals[${i}] wants ${quantity} ${Number(value.toPrecision(12))}, and got ${Number(achieved.toPrecision(10))}`,
      );
      throw new AlidadeError(
        'no-solution',
        `${missed.join('; ')} after ${found.iterations} iteration(s): vary more, give a first guess, or widen the tolerance`,
      );
    }
    const last = found.goals.reduce((latest, { time }) => later(latest, time), first);
    const warnings = [
      ...breakWarnings(planning.orbit, found.burns[0].epoch, last, sky),
      ...(found.settled ? [] : ['the goals are met, but a cheaper set of burns may meet them too']),
    ];
    const details = { goals: reached, iterations: found.iterations };
    return draftPlan(planning, { method: 'target', burns: found.burns, details, warnings }, context);
  },

  save: savePlan,
});
