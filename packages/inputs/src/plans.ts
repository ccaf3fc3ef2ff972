// What has become of each planned burn, and what an integration is to make of it.
import type { BurnOutcome, PlanCheck, PlannedBurn, PlanState } from '@alidade/api';
import { addSeconds } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import type { Snapshot } from '@alidade/platform/compute';
import { plans } from '@alidade/store';
import type { Burn } from '@alidade/trajectory';
import { readOnce } from './read-once.ts';

/** How far a thruster may be from its nominal thrust before it is calibrated, as a share of it, at 1 sigma. */
export const THRUST_SIGMA = 0.05;

export interface MarkDetails extends Omit<BurnOutcome, 'state'> {
  readonly note?: string;
  /** For a mark that a job made: who submitted it. */
  readonly by?: string;
  /** As they stood at approval. */
  readonly checks?: PlanCheck[];
}
export type PlanMark = plans.MarkRow<PlanState, MarkDetails>;

export interface BookedBurn {
  readonly plan: string;
  /** Counted from 1. */
  readonly number: number;
  readonly planned: PlannedBurn;
  readonly outcome: BurnOutcome;
  /** As it was commanded, with what was reported of its execution. A reconstruction does not change it. */
  readonly burn: Burn;
}

/** The burns of all of a spacecraft's plans that are no longer drafts. */
export interface PlanBook {
  readonly burns: readonly BookedBurn[];
  readonly marks: readonly PlanMark[];
}

export const wasFlown = ({ state }: BurnOutcome): boolean => ['executed', 'partial', 'reconstructed'].includes(state);
/** Whether integrations apply it. */
export const isInForce = (outcome: BurnOutcome): boolean => outcome.state === 'approved' || wasFlown(outcome);

/** How a burn's `plans` names one burn of a plan. */
export const burnTag = (plan: string, number: number): string => (number === 1 ? plan : `${plan}/${number}`);

/** The share of the delta-v that a share of the propellant gives, by the rocket equation. */
function deltaVShare({ massKg, deltaMassKg }: PlannedBurn, fraction: number): number {
  if (!massKg || !deltaMassKg) return fraction;
  return Math.log1p((fraction * deltaMassKg) / massKg) / Math.log1p(deltaMassKg / massKg);
}

export function bookedBurn(
  snapshot: Snapshot,
  { plan, number, planned }: Pick<BookedBurn, 'plan' | 'number' | 'planned'>,
  outcome: BurnOutcome = { state: 'draft' },
): BookedBurn {
  const time = (text: string): Instant => snapshot.time(text, 'plan');
  const { fraction = 1, actualIgnition = planned.ignition } = outcome;
  const { frame, deltaVMps } = planned.steered ?? { frame: 'GCRF' as const, deltaVMps: planned.deltaVMps };
  const wholeS = planned.durationS ?? 0;
  const burn = {
    epoch: addSeconds(
      time(planned.epoch) + time(actualIgnition) - time(planned.ignition),
      ((fraction - 1) * wholeS) / 2,
    ),
    frame,
    deltaVMps: vec3.scale(deltaVMps, deltaVShare(planned, fraction)),
    deltaMassKg: fraction * planned.deltaMassKg,
    durationS: planned.finite ? fraction * wholeS : undefined,
    plans: [burnTag(plan, number)],
  };
  return { plan, number, planned, outcome, burn };
}

/** A reconstruction adds to the report. A report replaces all that went before it, unless it confirms what the fit took to be so. */
function outcomeAfter(before: BurnOutcome, { state, details }: PlanMark): BurnOutcome {
  const { fraction, actualIgnition, reconstruction } = details;
  if (state === 'reconstructed') return { ...before, state, reconstruction };
  const confirms = state !== 'missed' && fraction === before.fraction && actualIgnition === before.actualIgnition;
  return before.state === 'reconstructed' && confirms ? before : { state, fraction, actualIgnition };
}

export const readPlanBook = readOnce(async (snapshot, spacecraft, asOf): Promise<PlanBook> => {
  const marks = await plans.marks<PlanState, MarkDetails>(snapshot.db, spacecraft, asOf);
  const ids = new Set(marks.map(({ planId }) => planId));
  const rows = marks.length > 0 ? await plans.burnsOf(snapshot.db, [...ids]) : [];
  const burns = rows.flatMap(({ id, burns: own }) =>
    (own as PlannedBurn[]).map((planned, i) => {
      const itsMarks = marks.filter((mark) => mark.planId === id && mark.burns.includes(i + 1));
      const outcome = itsMarks.reduce(outcomeAfter, { state: 'draft' });
      return bookedBurn(snapshot, { plan: id, number: i + 1, planned }, outcome);
    }),
  );
  return { burns, marks };
});

/** One plan's burns, whether or not it is still a draft. */
export function burnsOfPlan(
  snapshot: Snapshot,
  book: PlanBook,
  plan: string,
  planned: readonly PlannedBurn[],
): BookedBurn[] {
  const booked = book.burns.filter((each) => each.plan === plan);
  return booked.length > 0
    ? booked
    : planned.map((each, i) => bookedBurn(snapshot, { plan, number: i + 1, planned: each }));
}

/** A plan stays approved while any of its burns is to come. */
export function stateOfPlan(burns: readonly BookedBurn[]): PlanState {
  const states = new Set(burns.map(({ outcome }) => outcome.state));
  const flown = burns.filter(({ outcome }) => wasFlown(outcome));
  if (states.has('draft')) return 'draft';
  if (states.has('approved')) return 'approved';
  if (flown.length === 0) return states.has('missed') ? 'missed' : 'cancelled';
  if (flown.every(({ outcome }) => outcome.reconstruction)) return 'reconstructed';
  return flown.length < burns.length || flown.some(({ outcome }) => outcome.fraction) ? 'partial' : 'executed';
}
