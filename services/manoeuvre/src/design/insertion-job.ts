import { manoeuvreInsertion } from '@alidade/api';
import { addSeconds, formatUtc, secondsBetween } from '@alidade/astro';
import { excursionAt, extremesAlong, optimalInsertion } from '@alidade/guidance';
import { attachToFly, modelOrbit, openOrbit } from '@alidade/inputs';
import { DAY, DEGREE, vec3 } from '@alidade/math';
import { defineJob } from '@alidade/platform/compute';
import { anchorAt, orbitSpan } from '@alidade/trajectory';
import { describePerigee, describeRange, designedDraft, saveDesigned } from './results.ts';
import { insertionGoalOf } from './settings.ts';

/** Further out, the Sun and the Moon leave the osculating perigee no meaning. */
const NEAR_PERIGEE_M = 1e8;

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
    return { source, start, goal: insertionGoalOf(input, spacecraft), inherited: stored.inheritedWarnings };
  },

  compute({ source, start, goal, inherited }, context) {
    const { sky } = context;
    const { orbit: transfer, warnings } = openOrbit(source, context);
    const { epoch, state, vehicle, forceModel, flown, pending, ...anchor } = anchorAt(transfer, start, sky);
    const insertion = optimalInsertion(
      { epoch, state, vehicle, forceModel, flown, pending },
      goal,
      sky,
      context.progress,
    );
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
      perigee: vec3.norm(vec3.at(state)) < NEAR_PERIGEE_M ? describePerigee(from, sky) : undefined,
      angleDeg: describeRange(angles, (angle) => angle / DEGREE, sky),
    };
    return { draft: designedDraft(orbit, [...warnings, ...anchor.warnings, ...inherited], sky), figures };
  },

  save: saveDesigned,
});
