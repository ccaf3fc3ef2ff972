// What the planning jobs and the studies ask for alike.
import Type from 'typebox';
import { Choice, optional, positive } from '../common.ts';
import type { Conflict } from './spec.ts';

export const NON_ESCAPE_FIELDS = {
  horizonDays: optional(
    Type.Number({
      minimum: 200,
      maximum: 640,
      description: 'How long a non-escape orbit must stay between the two distances',
    }),
  ),
  minDistanceKm: positive('From the Earth'),
  maxDistanceKm: positive('From the Earth'),
  maxDeltaVMps: positive('The search gives up beyond this', { maximum: 1e4 }),
};
export const NON_ESCAPE_DEFAULTS = {
  horizonDays: 540,
  minDistanceKm: 800_000,
  maxDistanceKm: 2_500_000,
  maxDeltaVMps: 200,
};

export const CONTROL_FIELDS = {
  method: optional(
    Choice(['position', 'linear-quadratic', 'linear-escape', 'multiple-shooting', 'non-escape', 'dead-band'], {
      description: 'The first four follow a reference orbit. The dead band costs the least, and may leave a burn out',
    }),
  ),
  intervalDays: optional(
    Type.Integer({ minimum: 1, maximum: 120, description: 'From one chance to burn to the next' }),
  ),
  lookAheadDays: optional(
    Type.Integer({
      minimum: 1,
      maximum: 360,
      description:
        'By default 30 to the targeted position, and 180 for linear-quadratic and multiple-shooting, or the interval if that is longer',
    }),
  ),
  weightDays: positive('For linear-quadratic: a deviation weighs as much as the speed that covers it in this time', {
    minimum: 0.1,
    maximum: 1e4,
  }),
};
export const CONTROL_DEFAULTS = { method: 'non-escape', intervalDays: 30, weightDays: 100 } as const;

export const TransferMethod = Choice(['along-velocity', 'position'], {
  description:
    "A burn along the velocity to a non-escape orbit, or in any direction to the nominal's position at a later time",
});

type Bounds = Readonly<Record<'minDistanceKm' | 'maxDistanceKm', number>>;

export const boundsConflict = ({ minDistanceKm, maxDistanceKm }: Bounds): Conflict | undefined =>
  minDistanceKm >= maxDistanceKm ? ['minDistanceKm', 'it must be less than maxDistanceKm'] : undefined;

export function controlConflict(input: Bounds & { method: string; lookAheadDays?: number }): Conflict | undefined {
  const { method, lookAheadDays } = input;
  if (lookAheadDays !== undefined && !['position', 'linear-quadratic', 'multiple-shooting'].includes(method))
    return ['lookAheadDays', `the method ${method} does not take it`];
  return boundsConflict(input);
}
