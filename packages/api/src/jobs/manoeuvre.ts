import Type from 'typebox';
import { Choice, optional, positive, Reference, Strict, Time } from '../common.ts';
import { PLAN_INPUT, PLAN_RESULT } from '../plans.ts';
import { EXAMPLE_ID, jobSpec } from './spec.ts';

export const stationKeeping = jobSpec({
  type: 'manoeuvre.station-keeping',
  service: 'manoeuvre',
  summary: 'Finds the burn that keeps an orbit about L1 or L2 bounded',
  input: Strict({
    orbit: Reference('orbit', 'The orbit to correct'),
    epoch: Time('Of the burn'),
    method: optional(Choice(['non-escape'])),
    ...PLAN_INPUT,
    horizonDays: optional(
      Type.Number({
        minimum: 200,
        maximum: 640,
        description: 'How long the orbit must stay between the two distances',
      }),
    ),
    minDistanceKm: positive('From the Earth'),
    maxDistanceKm: positive('From the Earth'),
    maxDeltaVMps: positive('The search gives up beyond this', { maximum: 1e4 }),
  }),
  defaults: {
    method: 'non-escape',
    horizonDays: 540,
    minDistanceKm: 800_000,
    maxDistanceKm: 2_500_000,
    maxDeltaVMps: 200,
  },
  result: Strict({
    ...PLAN_RESULT,
    librationPoint: Choice(['L1', 'L2']),
    boundedDays: Type.Number({ description: 'How long the orbit was followed after the burn' }),
    nearestKm: Type.Number(),
    farthestKm: Type.Number(),
  }),
  example: { orbit: EXAMPLE_ID, epoch: '2011-04-01T00:00:00Z' },
});
