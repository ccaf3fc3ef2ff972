import Type from 'typebox';
import type { Static } from 'typebox';
import {
  Choice,
  DeltaV,
  LocalOrInertial,
  nonNegative,
  optional,
  positive,
  Reference,
  Strict,
  Time,
  Utc,
} from '../common.ts';
import { BurnNumber, PLAN_INPUT, PLAN_RESULT, thrusterConflict } from '../plans.ts';
import { conflictAmong, EXAMPLE_ID, jobSpec } from './spec.ts';
import type { Conflict } from './spec.ts';

const Frame = LocalOrInertial({ description: 'A finite burn follows local axes as they turn' });

const MOMENT = {
  epoch: optional(Time()),
  event: optional(
    Choice(['perigee', 'apogee', 'ascending-node', 'descending-node', 'distance', 'perilune', 'sun-earth-plane'], {
      description: 'In place of epoch: the next one after the burn before',
    }),
  ),
  count: optional(Type.Integer({ minimum: 1, maximum: 1000, default: 1, description: 'Which of the coming events' })),
  distanceKm: positive("For the event distance: from the Earth's centre"),
  afterS: optional(
    Type.Number({
      minimum: -1e9,
      maximum: 1e9,
      description: 'From the event, or without one, from the end of the burn before',
    }),
  ),
};
export const MomentInput = Strict(MOMENT);
export type MomentInput = Static<typeof MomentInput>;

function momentConflict({ epoch, event, count, distanceKm, afterS }: MomentInput): Conflict | undefined {
  if (epoch !== undefined && (event !== undefined || afterS !== undefined))
    return ['epoch', 'give either this, or event and afterS'];
  if ((event === 'distance') !== (distanceKm !== undefined))
    return ['distanceKm', 'it goes with the event "distance", and with no other'];
  return count !== undefined && event === undefined ? ['count', 'it needs an event'] : undefined;
}

/** What can be varied of a burn in this frame: its three axes in order, then its time. */
export const variablesOf = (frame: Static<typeof Frame>): string[] => [
  ...(frame === 'GCRF' ? 'xyz' : frame.toLowerCase()).split(''),
  'epoch',
];

function burnConflict(
  burn: MomentInput & { frame: Static<typeof Frame>; vary?: readonly string[] },
): Conflict | undefined {
  if ((burn.epoch ?? burn.event ?? burn.afterS) === undefined) return ['', 'it needs an epoch, an event or afterS'];
  const unknown = burn.vary?.find((name) => !variablesOf(burn.frame).includes(name));
  return unknown ? ['vary', `${burn.frame} has no axis "${unknown}"`] : momentConflict(burn);
}

const Quantity = Choice([
  ...([
    'semiMajorAxisKm',
    'eccentricity',
    'eccentricityX',
    'eccentricityY',
    'inclinationDeg',
    'ascendingNodeDeg',
  ] as const),
  ...(['argumentOfPerigeeDeg', 'argumentOfLatitudeDeg', 'perigeeAltitudeKm', 'apogeeAltitudeKm', 'periodS'] as const),
  ...(['c3Km2S2', 'distanceKm', 'moonDistanceKm', 'speedKmS', 'radialVelocityKmS', 'longitudeDeg'] as const),
  ...(['xKm', 'yKm', 'zKm', 'vxKmS', 'vyKmS', 'vzKmS'] as const),
  ...(['rotatingXKm', 'rotatingYKm', 'rotatingZKm', 'rotatingVxKmS', 'rotatingVyKmS', 'rotatingVzKmS'] as const),
]);

export const manoeuvreTarget = jobSpec({
  type: 'manoeuvre.target',
  service: 'manoeuvre',
  summary: 'Varies burns until goals are met at epochs or events',
  input: Strict({
    orbit: Reference('orbit', 'The orbit to change'),
    start: optional(Time("From when the first burn's event is sought. By default where the orbit's data ends")),
    burns: Type.Array(
      Strict({
        ...MOMENT,
        frame: Frame,
        deltaVMps: optional(DeltaV('The first guess, and the value of what is not varied. By default zero')),
        vary: optional(
          Type.Array(Choice(['x', 'y', 'z', 'r', 't', 'n', 'w', 'epoch']), {
            uniqueItems: true,
            description: "The frame's axes by their letters, and the time. By default all three axes",
          }),
        ),
      }),
      { minItems: 1, maxItems: 20, description: 'In order of time. Each is centred on its epoch or event' },
    ),
    goals: Type.Array(
      Strict({
        quantity: Quantity,
        value: Type.Number({ minimum: -1e12, maximum: 1e12, description: "In the quantity's unit" }),
        tolerance: positive('Likewise. By default 1 m, 0.1 mm/s, 0.00001°, 1 ms, or 0.000001', { minimum: 1e-15 }),
        ...MOMENT,
        afterBurn: optional(
          Type.Integer({
            ...BurnNumber,
            description: 'It is judged without the burns after this one. By default the last',
          }),
        ),
        averaged: optional(Type.Boolean({ description: 'Over one revolution from that moment on' })),
      }),
      { minItems: 1, maxItems: 60, description: 'One with no epoch or event is judged as its burn ends' },
    ),
    finite: optional(
      Type.Boolean({ description: 'Whether burns take their time. By default, if the thrust is configured' }),
    ),
    maxIterations: optional(Type.Integer({ minimum: 1, maximum: 500 })),
    ...PLAN_INPUT,
  }),
  defaults: { maxIterations: 50 },
  result: Strict({
    ...PLAN_RESULT,
    goals: Type.Array(Strict({ quantity: Quantity, epoch: Utc, value: Type.Number(), achieved: Type.Number() })),
    iterations: Type.Integer(),
  }),
  example: {
    orbit: EXAMPLE_ID,
    burns: [
      { epoch: '2024-05-01T12:00:00Z', frame: 'TNW', vary: ['t'] },
      { event: 'apogee', frame: 'TNW', vary: ['t', 'epoch'] },
    ],
    goals: [
      { quantity: 'semiMajorAxisKm', value: 7200 },
      { quantity: 'eccentricity', value: 0 },
    ],
  },
  conflict: ({ burns, goals, ...input }) =>
    conflictAmong('burns', burns, burnConflict) ??
    (burns.every(({ vary }) => vary?.length === 0)
      ? ['burns', 'nothing is varied: manoeuvre.enter makes a plan of given burns']
      : undefined) ??
    conflictAmong('goals', goals, ({ afterBurn = 0, ...goal }) =>
      afterBurn > burns.length ? ['afterBurn', `there are only ${burns.length} burn(s)`] : momentConflict(goal),
    ) ??
    thrusterConflict(input),
});

export const manoeuvreEnter = jobSpec({
  type: 'manoeuvre.enter',
  service: 'manoeuvre',
  summary: 'Makes a plan of burns that were planned elsewhere',
  input: Strict({
    orbit: Reference(
      'orbit',
      'The orbit on which they are checked. Without burns or opm, its own coming burns are entered',
    ),
    opm: optional(
      Type.String({ ...Reference('orbit', ''), description: 'An uploaded OPM whose manoeuvres are entered' }),
    ),
    burns: optional(
      Type.Array(
        Strict({
          epoch: optional(Time('Its middle')),
          ignition: optional(Time('In place of epoch')),
          durationS: nonNegative('Without it, the burn is an impulse', { maximum: 1e8 }),
          frame: Frame,
          deltaVMps: DeltaV('Along those axes'),
          deltaMassKg: optional(
            Type.Number({ minimum: -1e12, maximum: 0, description: 'By default from the thrusters' }),
          ),
        }),
        { minItems: 1, maxItems: 1000 },
      ),
    ),
    ...PLAN_INPUT,
  }),
  defaults: {},
  result: Strict(PLAN_RESULT),
  example: { orbit: EXAMPLE_ID, burns: [{ epoch: '2024-05-01T12:00:00Z', frame: 'RTN', deltaVMps: [0, 0.1, 0] }] },
  conflict: ({ burns, opm, ...input }) =>
    (burns && opm !== undefined ? ['opm', 'give either this or burns'] : undefined) ??
    conflictAmong('burns', burns, ({ epoch, ignition, durationS }) => {
      if ((epoch === undefined) === (ignition === undefined)) return ['', 'it needs either an epoch or an ignition'];
      return epoch === undefined && durationS === undefined ? ['durationS', 'an ignition needs it'] : undefined;
    }) ??
    thrusterConflict(input),
});
