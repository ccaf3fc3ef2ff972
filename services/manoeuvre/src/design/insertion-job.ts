import { manoeuvreInsertion } from '@alidade/api';
import { addSeconds, formatUtc, secondsBetween } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { excursionAt, extremesAlong, optimalInsertion } from '@alidade/guidance';
import type { Insertion } from '@alidade/guidance';
import { attachToFly, modelOrbit, openOrbit } from '@alidade/inputs';
import { DAY, DEGREE, vec3 } from '@alidade/math';
import { defineJob } from '@alidade/platform/compute';
import { anchorAt, conditionsOf, integratedSegments, orbitSpan, propagate } from '@alidade/trajectory';
import type { ModelledOrbit } from '@alidade/trajectory';
import { draftPlan, loadPlanSettings, savePlan } from '../plans/index.ts';
import { describePerigee, describeRange, designedDraft, saveDesigned } from './results.ts';
import { insertionGoalOf } from './settings.ts';

/** Further out, the Sun and the Moon leave the osculating perigee no meaning. */
const NEAR_PERIGEE_M = 1e8;

const SPEED_CHANGED =
  'the plan holds only for the transfer with its changed speed, which no burn of the plan brings about';

/** The changed transfer up to its first burn. */
function withoutBurns({ from, burns }: Insertion, { burnErrors }: ModelledOrbit, sky: Sky): ModelledOrbit {
  const { end, trajectory } = propagate(from, burns[0].burn.epoch, sky, { dense: true });
  const { vehicle, flown, pending, forceModel } = end;
  return { segments: integratedSegments(trajectory), vehicle, flown, pending, forceModel, burnErrors };
}

export const designInsertion = defineJob(manoeuvreInsertion, {
  async load(job) {
    const { input } = job;
    const stored = await attachToFly(job, input.orbit);
    const start = job.snapshot.time(input.start, 'start') ?? stored.start;
    const { input: source, spacecraft } = await modelOrbit(
      job,
      stored,
      start,
      addSeconds(start, input.durationDays * DAY),
    );
    const settings = await loadPlanSettings(job, spacecraft, start);
    const orbitId = await job.snapshot.orbitId(input.orbit, job.spacecraft);
    return {
      source,
      settings,
      orbitId,
      start,
      goal: insertionGoalOf(input, spacecraft),
      inherited: stored.inheritedWarnings,
    };
  },

  compute({ source, settings, orbitId, start, goal, inherited }, context) {
    const { sky } = context;
    const { orbit: transfer, warnings } = openOrbit(source, context);
    const anchor = anchorAt(transfer, start, sky);
    const insertion = optimalInsertion(conditionsOf(anchor), goal, sky, context.progress);
    const { orbit, from } = insertion;

    const burns = insertion.burns.map(({ burn, equivalentMps, sunAspect, phase, shares }) => ({
      epoch: formatUtc(burn.epoch, sky.leapSeconds),
      day: secondsBetween(start, burn.epoch) / DAY,
      deltaVMps: burn.deltaVMps,
      magnitudeMps: vec3.norm(burn.deltaVMps),
      equivalentMps,
      deltaMassKg: burn.deltaMassKg,
      sunAspectDeg: sunAspect / DEGREE,
      phaseDeg: phase / DEGREE,
      thrusters: [...shares],
    }));
    const settled = addSeconds(insertion.burns.at(-1)?.burn.epoch ?? start, goal.settlingS);
    const angles = extremesAlong(
      orbit.segments,
      { ...orbitSpan(orbit), start: settled },
      excursionAt(goal.vertex, sky),
      sky,
    );
    const figures = {
      librationPoint: insertion.point,
      burns,
      totalDeltaVMps: burns.reduce((sum, burn) => sum + burn.magnitudeMps, 0),
      equivalentDeltaVMps: insertion.equivalentMps,
      speedChangeMps: insertion.speedChangeMps,
      perigee: vec3.norm(vec3.at(anchor.state)) < NEAR_PERIGEE_M ? describePerigee(from, sky) : undefined,
      angleDeg: describeRange(angles, (angle) => angle / DEGREE, sky),
    };
    const doubts = [...warnings, ...anchor.warnings, ...inherited];
    const request = { method: 'insertion', burns: insertion.burns.map(({ burn }) => burn), details: {} };
    const planning =
      goal.speedPenalty === undefined
        ? { orbit: transfer, orbitId, settings, warnings: doubts }
        : { orbit: withoutBurns(insertion, transfer, sky), settings, warnings: [SPEED_CHANGED, ...doubts] };
    return { draft: designedDraft(orbit, doubts, sky), figures, plan: draftPlan(planning, request, context) };
  },

  async save(job, { plan: draft, ...designed }) {
    const { plan, checks } = await savePlan(job, draft);
    return { ...(await saveDesigned(job, designed)), plan, checks };
  },
});
