import { transferCorrection } from '@alidade/api';
import { addSeconds, formatUtc } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { burnToMeet, nonEscapeBurn } from '@alidade/guidance';
import { vec3 } from '@alidade/math';
import { defineJob } from '@alidade/platform/compute';
import { anchorAt, breakWarnings, isOffLoading, spanOfBurn } from '@alidade/trajectory';
import { draftPlan, loadPlanning, openPlanning, savePlan } from '../plans/index.ts';
import { loadReference, openReference } from './reference.ts';
import { describeNonEscape, goalOf, refuseTooLarge } from './settings.ts';

export const planTransferCorrection = defineJob(transferCorrection, {
  async load(job) {
    const { input, snapshot } = job;
    const { method } = input;
    const [epoch, target] = [snapshot.time(input.epoch, 'epoch'), snapshot.time(input.targetEpoch, 'targetEpoch')];
    const goal = goalOf(input);
    const reference = await loadReference(job, { start: epoch, stop: target ?? epoch });
    const stop = target ?? addSeconds(epoch, goal.horizonS);
    return { loaded: await loadPlanning(job, input.orbit, epoch, stop), method, epoch, target, stop, goal, reference };
  },

  compute({ loaded, method, epoch, target, stop, goal, reference }, context) {
    const { sky } = context;
    const planning = openPlanning(loaded, context);
    const before = anchorAt(planning.orbit, epoch, sky);
    const warnings = breakWarnings(planning.orbit, epoch, stop, sky);
    if (!reference) {
      const found = nonEscapeBurn(
        before,
        { ...goal, along: 'velocity', ispS: loaded.settings.ispS },
        sky,
        context.progress,
      );
      return draftPlan<object>(
        planning,
        { method, burns: [found.burn], details: describeNonEscape(found, goal), warnings },
        context,
      );
    }

    const referenceAt = openReference(reference, context);
    const insertion = referenceAt(epoch).pending.find((burn) => burn.epoch > epoch && !isOffLoading(burn));
    const time = target ?? (insertion && spanOfBurn(insertion).start);
    if (time === undefined)
      throw errorInField('targetEpoch', 'it is needed, as the reference has no later burn to meet');
    const { deltaVMps, arrivalMps, warnings: singular } = burnToMeet(before, referenceAt, time, sky);
    refuseTooLarge(vec3.norm(deltaVMps), goal, singular);
    warnings.push(...singular);
    const details = { targetEpoch: formatUtc(time, sky.leapSeconds), arrivalMps };
    return draftPlan<object>(
      planning,
      { method, burns: [{ epoch, frame: 'GCRF', deltaVMps }], details, warnings },
      context,
    );
  },

  save: savePlan,
});
