import type { PlanResult } from '@alidade/api';
import { burnsOfPlan } from '@alidade/inputs';
import type { SaveContext } from '@alidade/platform/compute';
import type { PlanDraft } from './draft.ts';
import { readPlanContext, statusOf } from './status.ts';

/** Stores the plan and its two predictions, and returns the job's result. */
export async function savePlan<Details extends object>(
  job: SaveContext<unknown>,
  { span, content, ...draft }: PlanDraft<Details>,
): Promise<PlanResult & Details> {
  const { id } = job;
  const summary = {
    ...draft.summary,
    orbitWith: await job.addProduct('orbit', draft.orbitWith),
    orbitWithout: draft.orbitWithout ? await job.addProduct('orbit', draft.orbitWithout) : null,
  };
  await job.addProduct('plan', { span, summary, content }, id);
  const context = await readPlanContext(job.snapshot, job.spacecraft);
  const burns = burnsOfPlan(job.snapshot, context.book, id, summary.burns);
  const status = await statusOf({ summary, burns, madeAsOf: job.snapshot.asOf }, context);
  return { ...summary.details, plan: id, ...summary, ...status };
}
