import { stationKeeping } from '@alidade/api';
import type { JobResult } from '@alidade/api';
import { addSeconds } from '@alidade/astro';
import { daysAhead, nearerPoint, nonEscapeBurn, stationKeepingBurn } from '@alidade/guidance';
import { DAY, KM, vec3 } from '@alidade/math';
import { defineJob } from '@alidade/platform/compute';
import { anchorAt, breakWarnings, hasProcessNoise } from '@alidade/trajectory';
import { loadReference, openReference } from './navigation/reference.ts';
import { controlOf, describeNonEscape, refuseTooLarge } from './navigation/settings.ts';
import { draftPlan, loadPlanning, openPlanning, savePlan } from './plans/index.ts';

type Details = Pick<JobResult<typeof stationKeeping>, 'librationPoint'>;

export const planStationKeeping = defineJob(stationKeeping, {
  async load(job) {
    const { input, snapshot } = job;
    const epoch = snapshot.time(input.epoch, 'epoch');
    const control = controlOf(input);
    const isFree = control.method === 'non-escape' || control.method === 'dead-band';
    const stop = addSeconds(epoch, isFree ? control.goal.horizonS : daysAhead(control) * DAY);
    const reference = await loadReference(job, { start: epoch, stop });
    return { loaded: await loadPlanning(job, input.orbit, epoch, stop), epoch, stop, control, reference };
  },

  compute({ loaded, epoch, stop, control, reference }, context) {
    const { sky } = context;
    const { method, goal } = control;
    const planning = openPlanning(loaded, context);
    const before = anchorAt(planning.orbit, epoch, sky);
    const warnings = breakWarnings(planning.orbit, epoch, stop, sky);
    if (method === 'non-escape') {
      const found = nonEscapeBurn(before, { ...goal, ispS: loaded.settings.ispS }, sky, context.progress);
      return draftPlan<Details>(
        planning,
        { method, burns: [found.burn], details: describeNonEscape(found, goal), warnings },
        context,
      );
    }

    const referenceAt = reference && openReference(reference, context);
    const { deltaVMps, warnings: singular } = stationKeepingBurn(before, control, referenceAt, sky);
    warnings.push(...singular);
    const size = vec3.norm(deltaVMps);
    refuseTooLarge(size, goal, singular);
    if (method === 'dead-band' && !hasProcessNoise(before.forceModel) && !before.uncertainty)
      warnings.push('the orbit has neither a covariance nor process noise, so the dead band has no width');
    if (method === 'dead-band' && size === 0)
      warnings.push(
        `the escape is within the dead band: make no burn, and plan again in ${control.intervalDays} day(s)`,
      );
    const details = {
      librationPoint: nearerPoint(vec3.at(before.state), epoch, sky),
      ...(referenceAt && {
        fromReferenceKm: vec3.distance(vec3.at(before.state), vec3.at(referenceAt(epoch).state)) / KM,
      }),
    };
    return draftPlan<Details>(
      planning,
      { method, burns: [{ epoch, frame: 'GCRF', deltaVMps }], details, warnings },
      context,
    );
  },

  save: savePlan,
});
