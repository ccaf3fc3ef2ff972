// The steps that a plan may take. Each returns the mark to store, or refuses.
import type { PlanState, PlanStatus, routes } from '@alidade/api';
import { AlidadeError, errorInField } from '@alidade/errors';
import type { BookedBurn, PlanMark } from '@alidade/inputs';
import type { Call, Snapshot } from '@alidade/platform';

export type Step = Pick<PlanMark, 'state' | 'burns' | 'details'>;

const numbersOf = (burns: readonly BookedBurn[]): number[] => burns.map(({ number }) => number);
const inState = (burns: readonly BookedBurn[], ...states: PlanState[]): BookedBurn[] =>
  burns.filter(({ outcome }) => states.includes(outcome.state));

function named(burns: readonly BookedBurn[], number?: number): readonly BookedBurn[] {
  if (number === undefined) return burns;
  if (number > burns.length) throw errorInField('burn', `the plan has only ${burns.length}`);
  return [burns[number - 1]];
}

function refusal(burns: readonly BookedBurn[], action: string): AlidadeError {
  const states = burns.map(({ number, outcome }) => `burn ${number} is in the state "${outcome.state}"`);
  return new AlidadeError('conflict', `${action}, and ${states.join(', ')}`);
}

export function approval(burns: readonly BookedBurn[], { state, checks }: PlanStatus, note?: string): Step {
  if (state !== 'draft') throw refusal(burns, 'only a draft can be approved');
  const failed = checks.filter(({ result }) => result === 'failed');
  if (failed.length > 0) {
    const reasons = failed.map(({ name, detail }) => `${name}: ${detail}`).join('; ');
    throw new AlidadeError('check-failed', `the plan cannot be approved. ${reasons}`, { members: { checks } });
  }
  return { state: 'approved', burns: numbersOf(burns), details: { checks, note } };
}

export function cancellation(
  burns: readonly BookedBurn[],
  { burn, note }: Call<typeof routes.cancelPlan>['body'],
): Step {
  const asked = named(burns, burn);
  if (asked.length < burns.length && inState(burns, 'draft').length > 0)
    throw errorInField('burn', 'a draft is cancelled as a whole');
  const open = inState(asked, 'draft', 'approved');
  if (open.length === 0) throw refusal(asked, 'only a burn that is still to come can be cancelled');
  return { state: 'cancelled', burns: numbersOf(open), details: { note } };
}

type Report = Call<typeof routes.reportExecution>['body'];

function fractionOf({ outcome, fraction, durationS }: Report, { planned }: BookedBurn): number | undefined {
  const field = durationS === undefined ? 'fraction' : 'durationS';
  const given = [fraction, durationS].filter((each) => each !== undefined).length;
  if (outcome !== 'partial' && given > 0) throw errorInField(field, 'only a partial burn has one');
  if (outcome === 'partial' && given !== 1)
    throw errorInField(field, 'a partial burn needs either fraction or durationS');
  if (durationS === undefined) return fraction;
  if (planned.durationS === null) throw errorInField(field, 'the plan has no duration, so give fraction');
  if (durationS >= planned.durationS)
    throw errorInField(field, `it must be less than the plan's ${planned.durationS} s`);
  return durationS / planned.durationS;
}

/** Without a number, it is about the burns that are still to come, or else corrects the reports on all, if those are alike. */
export function execution(burns: readonly BookedBurn[], report: Report, snapshot: Snapshot): Step {
  const asked = named(burns, report.burn);
  const open = inState(asked, 'approved');
  const concerned = open.length > 0 ? open : inState(asked, 'executed', 'partial', 'missed', 'reconstructed');
  if (concerned.length === 0) throw refusal(asked, 'only a burn that was approved can be reported on');
  const ignition = snapshot.time(report.ignition, 'ignition');
  // Or a report that is sent twice would bring back a burn that was missed.
  const reported = concerned.map(({ outcome }) =>
    [outcome.state === 'missed', outcome.fraction, outcome.actualIgnition].join(),
  );
  if (concerned.length > 1 && (report.outcome === 'partial' || ignition !== undefined || new Set(reported).size > 1))
    throw errorInField('burn', 'say which of the burns this is about');
  if (report.outcome === 'missed' && ignition !== undefined) throw errorInField('ignition', 'a missed burn has none');
  const details = {
    fraction: fractionOf(report, concerned[0]),
    actualIgnition: ignition === undefined ? undefined : snapshot.utc(ignition),
    note: report.note,
  };
  return { state: report.outcome, burns: numbersOf(concerned), details };
}
