import { manoeuvreTransfer } from '@alidade/api';
import { addSeconds, BODIES } from '@alidade/astro';
import { ascentSunAspect, stableManifoldTransfer, transferOrbit } from '@alidade/guidance';
import { modelNewOrbit } from '@alidade/inputs';
import { DAY, DEGREE, KM } from '@alidade/math';
import { defineJob } from '@alidade/platform/compute';
import { keplerianElements } from '@alidade/trajectory';
import { describePerigee, designedDraft, saveDesigned } from './results.ts';
import { launcherOf } from './settings.ts';

export const designTransfer = defineJob(manoeuvreTransfer, {
  async load(job) {
    const { input } = job;
    const liftOff = job.snapshot.time(input.liftOff, 'liftOff');
    const { dynamics } = await modelNewOrbit(job, liftOff, input.forceModel);
    return { launcher: launcherOf(input.launcher), liftOff, dynamics, durationS: input.durationDays * DAY };
  },

  compute({ launcher, liftOff, dynamics, durationS }, { sky }) {
    const transfer = stableManifoldTransfer(launcher, liftOff, dynamics, sky);
    const { orbit, from } = transferOrbit(transfer, addSeconds(transfer.from.epoch, durationS), sky);
    const ascent = launcher.events.map((event) => {
      const aspect = ascentSunAspect(launcher, event, liftOff, sky);
      const allowed = aspect >= event.minSunAspect && aspect <= event.maxSunAspect;
      return { name: event.name, sunAspectDeg: aspect / DEGREE, allowed };
    });
    const elements = keplerianElements(from.state, BODIES.earth.gm);
    const separation = {
      semiMajorAxisKm: elements.semiMajorAxisM / KM,
      eccentricity: elements.eccentricity,
      inclinationDeg: elements.inclination / DEGREE,
      ascendingNodeDeg: elements.ascendingNode / DEGREE,
      argumentOfPerigeeDeg: elements.argumentOfPericentre / DEGREE,
      trueAnomalyDeg: elements.trueAnomaly / DEGREE,
    };
    return {
      draft: designedDraft(orbit, [], sky, true),
      figures: { librationPoint: transfer.point, perigee: describePerigee(from, sky), separation, ascent },
    };
  },

  save: saveDesigned,
});
