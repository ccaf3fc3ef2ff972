// From a job's input to what guidance takes.
import { errorInField } from '@alidade/errors';
import type { Control, LibrationPoint, NonEscapeBurn, NonEscapeGoal } from '@alidade/guidance';
import { DAY, KM } from '@alidade/math';

type GoalInput = Readonly<Record<'horizonDays' | 'minDistanceKm' | 'maxDistanceKm' | 'maxDeltaVMps', number>>;

export function goalOf({ horizonDays, minDistanceKm, maxDistanceKm, maxDeltaVMps }: GoalInput): NonEscapeGoal {
  return {
    horizonS: horizonDays * DAY,
    minDistanceM: minDistanceKm * KM,
    maxDistanceM: maxDistanceKm * KM,
    maxDeltaVMps,
  };
}

export function controlOf(input: GoalInput & Omit<Control, 'goal'>): Control {
  const { method, intervalDays, lookAheadDays, weightDays } = input;
  return { method, intervalDays, lookAheadDays, weightDays, goal: goalOf(input) };
}

export function refuseTooLarge(sizeMps: number, { maxDeltaVMps }: NonEscapeGoal, causes: readonly string[]): void {
  if (sizeMps <= maxDeltaVMps) return;
  const detail = [`the method asks for ${sizeMps.toPrecision(3)} m/s`, ...causes].join('; ');
  throw errorInField('maxDeltaVMps', detail, 'no-solution');
}

export const describeNonEscape = (
  { point, nearestM, farthestM }: NonEscapeBurn,
  { horizonS }: NonEscapeGoal,
): { librationPoint: LibrationPoint; boundedDays: number; nearestKm: number; farthestKm: number } => ({
  librationPoint: point,
  boundedDays: horizonS / DAY,
  nearestKm: nearestM / KM,
  farthestKm: farthestM / KM,
});
