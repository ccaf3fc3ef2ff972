import { orbitPropagate } from '@alidade/api';
import type { JobInput, PlanSummary } from '@alidade/api';
import { contains } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import {
  attachToFly,
  burnsOfPlan,
  isInForce,
  modelOrbit,
  openOrbit,
  orbitDraft,
  readPlanBook,
  stateOfPlan,
  storedPieces,
  usesEarthOrientation,
} from '@alidade/inputs';
import type { StoredOrbit } from '@alidade/inputs';
import { defineJob } from '@alidade/platform/compute';
import type { JobContext } from '@alidade/platform/compute';
import { predict, takeOver } from '@alidade/trajectory';
import type { Burn } from '@alidade/trajectory';
import { saveOrbit } from './save-orbit.ts';

type Job = JobContext<JobInput<typeof orbitPropagate>>;

async function addedBurns({ input, snapshot, spacecraft }: Job): Promise<Burn[]> {
  const burns = (input.manoeuvres ?? []).map(({ epoch, frame = 'GCRF', deltaMassKg = 0, ...rest }): Burn => ({
    ...rest,
    epoch: snapshot.time(epoch, 'epoch'),
    frame,
    deltaMassKg,
  }));
  for (const [i, id] of (input.plans ?? []).entries()) {
    const { summary } = await snapshot.product<PlanSummary>('plan', id, spacecraft);
    const own = burnsOfPlan(snapshot, await readPlanBook(snapshot, spacecraft), id, summary.burns);
    const wanted = own.filter(({ outcome }) => outcome.state === 'draft' || isInForce(outcome));
    if (wanted.length === 0) throw errorInField(`plans[${i}]`, `the plan was ${stateOfPlan(own)}`, 'conflict');
    burns.push(...wanted.map(({ burn }) => burn));
  }
  return burns;
}

/** Where it starts in a joined orbit. The history before it may be gigabytes, and is no part of a prediction. */
async function lastSolutionBefore(
  { input, snapshot, spacecraft }: Job,
  stored: StoredOrbit,
  time: Instant,
): Promise<Instant | undefined> {
  if (stored.summary.source !== 'joined') return undefined;
  const pieces = await storedPieces(snapshot.db, await snapshot.orbitId(input.orbit, spacecraft));
  return pieces.findLast(({ isSolution, start }) => isSolution && start < time)?.start;
}

export const propagateOrbit = defineJob(orbitPropagate, {
  async load(job) {
    const { input, snapshot } = job;
    const stored = await attachToFly(job, input.orbit);
    const request = {
      start: snapshot.time(input.start, 'start'),
      stop: snapshot.time(input.stop, 'stop'),
      addedBurns: await addedBurns(job),
    };
    if (
      input.forceModel &&
      request.start === undefined &&
      request.addedBurns.length === 0 &&
      contains(stored, request.stop)
    ) {
      throw errorInField(
        'start',
        'the orbit reaches stop already, so the force model would change nothing: say where the integration should begin',
      );
    }
    const from = takeOver(stored, request);
    return {
      source: (await modelOrbit(job, stored, from, request.stop)).input,
      request: { ...request, keepsFrom: await lastSolutionBefore(job, stored, from) },
      inherited: stored.inheritedWarnings,
    };
  },

  compute({ source, request, inherited }, context) {
    const { orbit, warnings } = openOrbit(source, context);
    const prediction = predict(orbit, request, context.sky, context.progress);
    const notes = {
      warnings: [...warnings, ...prediction.warnings, ...inherited],
      usesEarthOrientation: usesEarthOrientation(orbit.forceModel),
    };
    return orbitDraft(prediction.orbit, 'prediction', notes, context.sky);
  },

  save: saveOrbit,
});
