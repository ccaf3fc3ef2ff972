import { manoeuvreEnter } from '@alidade/api';
import type { JobInput, OrbitSummary } from '@alidade/api';
import { addSeconds, spanOf } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { STORED_ORBIT } from '@alidade/inputs';
import { defineJob } from '@alidade/platform/compute';
import type { JobContext } from '@alidade/platform/compute';
import { products } from '@alidade/store';
import { isCopyOf, isOffLoading, orbitUntil, orbitSpan } from '@alidade/trajectory';
import type { Burn } from '@alidade/trajectory';
import { ignitionOf } from './commands.ts';
import type { WantedBurn } from './commands.ts';
import { draftPlan } from './draft.ts';
import { loadPlanning, openPlanning } from './load.ts';
import { savePlan } from './save.ts';

type Job = JobContext<JobInput<typeof manoeuvreEnter>>;

async function burnsOfOpm({ input, snapshot, spacecraft }: Job): Promise<WantedBurn[]> {
  const field = input.opm === undefined ? 'orbit' : 'opm';
  const { id, summary } = await snapshot.product<OrbitSummary>('orbit', input.opm ?? input.orbit, spacecraft);
  if (summary.source !== 'OPM') throw errorInField(field, 'it is not an uploaded OPM: give one, or give burns');
  const { pending } = STORED_ORBIT.unpack(await products.data(snapshot.db, id));
  const burns = pending.filter((burn) => !burn.copiesOffLoading);
  if (burns.length === 0) throw errorInField(field, 'the OPM has no manoeuvre from its epoch on');
  // The standard demands a MAN_DELTA_MASS, so those who do not know it write zero.
  return burns.map(({ deltaMassKg, ...burn }) => ({ ...burn, givenDeltaMassKg: deltaMassKg || undefined }));
}

async function enteredBurns(job: Job): Promise<WantedBurn[]> {
  const { input, snapshot } = job;
  if (!input.burns) return burnsOfOpm(job);
  return input.burns.map(({ epoch, ignition, deltaMassKg, ...burn }, i) => {
    const time = snapshot.time(epoch ?? String(ignition), `burns[${i}]`);
    const toMiddleS = epoch === undefined ? Number(burn.durationS) / 2 : 0;
    return { ...burn, epoch: addSeconds(time, toMiddleS), givenDeltaMassKg: deltaMassKg };
  });
}

export const enterPlan = defineJob(manoeuvreEnter, {
  async load(job) {
    const burns = await enteredBurns(job);
    const { start, stop } = spanOf(burns.map(ignitionOf));
    return { loaded: await loadPlanning(job, job.input.orbit, start, stop), burns, start };
  },

  compute({ loaded, burns, start }, context) {
    const planning = openPlanning(loaded, context);
    // The orbit may carry these very burns, which the prediction without the plan must not have.
    const known = new Set(loaded.source.listed.planned.map(({ tag }) => tag));
    const isOther = (burn: Burn): boolean =>
      isOffLoading(burn) ||
      burn.plans?.some((tag) => known.has(tag)) === true ||
      !burns.some((own) => isCopyOf(burn, { ...own, deltaMassKg: 0 }));
    const until = start > orbitSpan(planning.orbit).start ? orbitUntil(planning.orbit, start) : planning.orbit;
    const orbit = { ...until, pending: until.pending.filter(isOther) };
    return draftPlan({ ...planning, orbit }, { method: 'entered', burns, details: {} }, context);
  },

  save: savePlan,
});
