// Where a plan stands as of a snapshot.
import type { PlanStatus, PlanSummary, Propellant, Spacecraft } from '@alidade/api';
import { valueAt, widen } from '@alidade/astro';
import type { Timeline } from '@alidade/astro';
import { isInForce, readPlanBook, stateOfPlan } from '@alidade/inputs';
import type { BookedBurn, PlanBook } from '@alidade/inputs';
import type { Snapshot } from '@alidade/platform/compute';
import type { ConfigurationRow } from '@alidade/store';
import { checkPlan } from './checks.ts';
import type { Slot } from './checks.ts';
import { propellantLeft } from './propellant.ts';
import { whySuperseded } from './superseded.ts';

/** What all of a spacecraft's plans are judged by. */
export interface PlanContext {
  readonly snapshot: Snapshot;
  readonly spacecraft: string;
  readonly versions: Timeline<ConfigurationRow<Spacecraft>>;
  readonly book: PlanBook;
  readonly propellant?: Propellant;
}

export async function readPlanContext(snapshot: Snapshot, spacecraft: string): Promise<PlanContext> {
  const book = await readPlanBook(snapshot, spacecraft);
  const versions = await snapshot.timeline<Spacecraft>('spacecraft', spacecraft);
  return { snapshot, spacecraft, versions, book, propellant: await propellantLeft(snapshot, spacecraft, book) };
}

function slotOf({ burn, planned, outcome }: BookedBurn, name: string): Slot {
  const durationS = (outcome.fraction ?? 1) * (planned.durationS ?? 0);
  return { ...widen({ start: burn.epoch, stop: burn.epoch }, durationS / 2), name };
}

export async function statusOf(
  { summary, burns, madeAsOf }: { summary: PlanSummary; burns: readonly BookedBurn[]; madeAsOf: bigint },
  { snapshot, spacecraft, versions, book, propellant }: PlanContext,
): Promise<PlanStatus & { warnings: string[] }> {
  const [{ plan, burn }, state] = [burns[0], stateOfPlan(burns)];
  const approval = book.marks.find((mark) => mark.planId === plan && mark.state === 'approved');
  const checks =
    approval?.details.checks ??
    checkPlan(summary, {
      constraints: valueAt(versions, burn.epoch)?.document.manoeuvreConstraints ?? {},
      propellant,
      own: burns.map((each) => slotOf(each, `burn ${each.number}`)),
      others: book.burns
        .filter(({ outcome }) => isInForce(outcome))
        .map((each) => slotOf(each, `burn ${each.number} of the plan ${each.plan}`)),
    });
  const { orbit } = summary;
  const superseded =
    orbit !== null && (state === 'draft' || state === 'approved')
      ? await whySuperseded(
          { spacecraft, orbit, madeAsOf, burns, wasSought: summary.method !== 'entered' },
          book,
          snapshot,
        )
      : undefined;
  return {
    state,
    burns: burns.map(({ planned, outcome }) => ({ ...planned, ...outcome })),
    checks,
    superseded: superseded ?? null,
    warnings: [
      ...(superseded ? [`the plan is superseded: ${superseded}`] : []),
      ...(state === 'draft' ? checks : []).flatMap(({ name, result, detail }) =>
        result === 'failed' ? `the check ${name} fails: ${detail}` : [],
      ),
      ...summary.warnings,
    ],
  };
}
