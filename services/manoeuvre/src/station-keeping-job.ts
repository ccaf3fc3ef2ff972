import { stationKeeping } from '@alidade/api';
import type { PlanSummary } from '@alidade/api';
import { addSeconds, formatUtc } from '@alidade/astro';
import { errorInField, quote } from '@alidade/errors';
import { nonEscapeBurn } from '@alidade/guidance';
import { attachToFly, modelOrbit, openOrbit, STORED_PLAN, usesEarthOrientation } from '@alidade/inputs';
import { DAY, KM, vec3 } from '@alidade/math';
import { defineJob, describeSky } from '@alidade/platform/compute';
import { anchorAt, breakWarnings } from '@alidade/trajectory';

export const planStationKeeping = defineJob(stationKeeping, {
  async load(job) {
    const { input, snapshot } = job;
    const epoch = snapshot.time(input.epoch, 'epoch');
    const horizonS = input.horizonDays * DAY;
    const stored = await attachToFly(job, input.orbit);
    const { input: source, spacecraft } = await modelOrbit(job, stored, epoch, addSeconds(epoch, horizonS));
    const thruster = spacecraft.thrusters?.find(({ name }) => name === (input.thruster ?? name));
    if (!thruster && input.thruster !== undefined)
      throw errorInField(
        'thruster',
        `the spacecraft has no thruster ${quote(input.thruster)}`,
        'missing-configuration',
      );
    const goal = {
      horizonS,
      minDistanceM: input.minDistanceKm * KM,
      maxDistanceM: input.maxDistanceKm * KM,
      maxDeltaVMps: input.maxDeltaVMps,
      ispS: thruster?.ispS,
    };
    return { source, inherited: stored.inheritedWarnings, epoch, goal, method: input.method, thruster: thruster?.name };
  },

  compute({ source, inherited, epoch, goal, method, thruster }, context) {
    const { sky } = context;
    const { orbit, warnings } = openOrbit(source, context);
    const { state, vehicle, forceModel, flown, pending, ...anchor } = anchorAt(orbit, epoch, sky);
    const before = { epoch, state, vehicle, forceModel, flown, pending };
    const { burn, point, nearestM, farthestM } = nonEscapeBurn(before, goal, sky, context.progress);

    // Only the way to the burn is judged. Beyond it the Earth's orientation is no more than a trace in the forces.
    const skyUse = describeSky(sky, { start: epoch, stop: epoch }, usesEarthOrientation(forceModel));
    warnings.push(
      ...anchor.warnings,
      ...breakWarnings(orbit, epoch, addSeconds(epoch, goal.horizonS), sky),
      ...skyUse.warnings,
      ...inherited,
    );
    if (thruster === undefined) warnings.push('the spacecraft has no thrusters configured, so the burn uses no mass');
    if (pending.length > 0)
      warnings.push(
        `the plan counts on the ${pending.length} further burn(s) that the orbit carries from its epoch on`,
      );
    const summary: PlanSummary = {
      method,
      epoch: formatUtc(epoch, sky.leapSeconds),
      deltaVMps: burn.deltaVMps,
      magnitudeMps: vec3.norm(burn.deltaVMps),
      deltaMassKg: burn.deltaMassKg,
      thruster: thruster ?? null,
      librationPoint: point,
      boundedDays: goal.horizonS / DAY,
      nearestKm: nearestM / KM,
      farthestKm: farthestM / KM,
      forceModel,
      ...skyUse,
      warnings,
    };
    return { span: { start: epoch, stop: epoch }, summary, content: STORED_PLAN.pack({ before, burn }) };
  },

  save: async (job, draft) => ({ plan: await job.addProduct('plan', draft), ...draft.summary }),
});
