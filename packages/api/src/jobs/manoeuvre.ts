import Type from 'typebox';
import { optional, Reference, Strict, Time, Utc } from '../common.ts';
import { PLAN_INPUT, PLAN_RESULT, thrusterConflict } from '../plans.ts';
import { LibrationPoint } from './mission-design-fields.ts';
import {
  boundsConflict,
  CONTROL_DEFAULTS,
  CONTROL_FIELDS,
  controlConflict,
  NON_ESCAPE_DEFAULTS,
  NON_ESCAPE_FIELDS,
  TransferMethod,
} from './navigation-fields.ts';
import { EXAMPLE_ID, jobSpec } from './spec.ts';
import type { Conflict } from './spec.ts';

const BURN = { orbit: Reference('orbit', 'The orbit to correct'), epoch: Time('Of the burn') };
const reference = optional(Reference('orbit', 'The nominal orbit, for a method that follows one'));
const NON_ESCAPE_RESULT = {
  boundedDays: optional(Type.Number({ description: 'How long a non-escape orbit was followed after the burn' })),
  nearestKm: optional(Type.Number()),
  farthestKm: optional(Type.Number()),
};

function referenceConflict({ method, reference }: { method: string; reference?: string }): Conflict | undefined {
  const follows = !['non-escape', 'dead-band', 'along-velocity'].includes(method);
  if (follows === (reference !== undefined)) return undefined;
  return ['reference', `the method ${method} ${follows ? 'needs an orbit to follow' : 'follows none'}`];
}

export const stationKeeping = jobSpec({
  type: 'manoeuvre.station-keeping',
  service: 'manoeuvre',
  summary: 'Finds the burn that keeps an orbit about L1 or L2 bounded',
  input: Strict({ ...BURN, ...CONTROL_FIELDS, reference, ...PLAN_INPUT, ...NON_ESCAPE_FIELDS }),
  defaults: { ...CONTROL_DEFAULTS, ...NON_ESCAPE_DEFAULTS },
  result: Strict({
    ...PLAN_RESULT,
    librationPoint: LibrationPoint,
    ...NON_ESCAPE_RESULT,
    fromReferenceKm: optional(Type.Number({ description: 'At the burn' })),
  }),
  example: { orbit: EXAMPLE_ID, epoch: '2011-04-01T00:00:00Z' },
  conflict: (input) => referenceConflict(input) ?? controlConflict(input) ?? thrusterConflict(input),
});

export const transferCorrection = jobSpec({
  type: 'manoeuvre.transfer-correction',
  service: 'manoeuvre',
  summary: 'Finds the burn that puts a transfer back on its way to L1 or L2',
  input: Strict({
    ...BURN,
    method: optional(TransferMethod),
    reference,
    targetEpoch: optional(Time("When the reference's position is met; by default at its next burn")),
    ...PLAN_INPUT,
    ...NON_ESCAPE_FIELDS,
  }),
  defaults: { method: 'along-velocity', ...NON_ESCAPE_DEFAULTS },
  result: Strict({
    ...PLAN_RESULT,
    librationPoint: optional(LibrationPoint),
    ...NON_ESCAPE_RESULT,
    targetEpoch: optional(Utc),
    arrivalMps: optional(Type.Number({ description: "How far the velocity is from the reference's there" })),
  }),
  example: { orbit: EXAMPLE_ID, epoch: '2007-11-17T13:00:00Z' },
  conflict(input, seconds) {
    const { epoch, targetEpoch, method } = input;
    if (targetEpoch !== undefined && method !== 'position')
      return ['targetEpoch', `the method ${method} does not take it`];
    if (targetEpoch !== undefined && seconds(epoch, targetEpoch) <= 0)
      return ['targetEpoch', 'it must be after the burn'];
    return referenceConflict(input) ?? boundsConflict(input) ?? thrusterConflict(input);
  },
});
