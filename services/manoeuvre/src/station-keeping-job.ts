import { stationKeeping } from '@alidade/api';
import { addSeconds } from '@alidade/astro';
import { nonEscapeBurn } from '@alidade/guidance';
import { DAY, KM } from '@alidade/math';
import { defineJob } from '@alidade/platform/compute';
import { anchorAt, breakWarnings } from '@alidade/trajectory';
import { draftPlan, loadPlanning, openPlanning, savePlan } from './plans/index.ts';

export const planStationKeeping = defineJob(stationKeeping, {
  async load(job) {
    const { input, snapshot } = job;
    const epoch = snapshot.time(input.epoch, 'epoch');
    const horizonS = input.horizonDays * DAY;
    const loaded = await loadPlanning(job, input.orbit, epoch, addSeconds(epoch, horizonS));
    const goal = {
      horizonS,
      minDistanceM: input.minDistanceKm * KM,
      maxDistanceM: input.maxDistanceKm * KM,
      maxDeltaVMps: input.maxDeltaVMps,
      ispS: loaded.settings.ispS,
    };
    return { loaded, epoch, goal, method: input.method };
  },

  compute({ loaded, epoch, goal, method }, context) {
    const { sky } = context;
    const planning = openPlanning(loaded, context);
    const before = anchorAt(planning.orbit, epoch, sky);
    const { burn, point, nearestM, farthestM } = nonEscapeBurn(before, goal, sky, context.progress);
    const details = {
      librationPoint: point,
      boundedDays: goal.horizonS / DAY,
      nearestKm: nearestM / KM,
      farthestKm: farthestM / KM,
    };
    const warnings = breakWarnings(planning.orbit, epoch, addSeconds(epoch, goal.horizonS), sky);
    return draftPlan(planning, { method, burns: [burn], details, warnings }, context);
  },

  save: savePlan,
});
