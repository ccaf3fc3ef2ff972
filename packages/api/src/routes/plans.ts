import Type from 'typebox';
import { Choice, Nullable, optional, PageOf, positive, Strict, Text, Time } from '../common.ts';
import { MESSAGE_STYLE } from '../messages.ts';
import { BurnNumber, Plan, Propellant, PropellantRecord, ThrusterCalibration } from '../plans.ts';
import { ById, BySpacecraft, list, read, VERSION, VERSIONED_PUT } from './route.ts';
import type { Route } from './route.ts';

const manoeuvre = { service: 'manoeuvre', tag: 'Plans' } as const;
const step = { ...manoeuvre, method: 'POST', role: 'operator', params: ById, response: Plan } as const;
const NOTE = { note: optional(Text("For the plan's history", 2000)) };
const WHICH = { burn: optional(BurnNumber), ...NOTE };

export const planRoutes = {
  listPlans: {
    ...manoeuvre,
    ...list,
    url: '/v1/spacecraft/:sc/plans',
    summary: "List a spacecraft's plans, newest first",
    response: PageOf(Plan),
  },
  getPlan: {
    ...manoeuvre,
    ...read,
    url: '/v1/plans/:id',
    summary: 'Get a plan',
    description: 'The OPM holds the state at the first ignition, and the burns as they are commanded.',
    params: ById,
    query: Strict({ format: optional(Choice(['json', 'opm'], { default: 'json' })), ...MESSAGE_STYLE }),
    response: Plan,
    downloads: ['text/plain', 'application/xml'],
  },
  approvePlan: {
    ...step,
    url: '/v1/plans/:id/approve',
    summary: 'Approve a draft, so that predictions and fits apply its burns',
    description: 'It is refused if a check fails.',
    body: Strict(NOTE),
    bodyIsOptional: true,
  },
  cancelPlan: {
    ...step,
    url: '/v1/plans/:id/cancel',
    summary: "Cancel a plan's burns that are still to come, or one of them",
    body: Strict(WHICH),
    bodyIsOptional: true,
  },
  reportExecution: {
    ...step,
    url: '/v1/plans/:id/execution',
    summary: "Record what became of a plan's burns, or of one of them",
    description: 'A later report on a burn replaces the earlier one.',
    body: Strict({
      outcome: Choice(['executed', 'partial', 'missed']),
      fraction: optional(
        Type.Number({
          exclusiveMinimum: 0,
          exclusiveMaximum: 1,
          description: 'Of a partial burn: the share of its time',
        }),
      ),
      durationS: positive('Of a partial burn, in place of fraction'),
      ignition: optional(Time('If it was not as planned')),
      ...WHICH,
    }),
  },
  putPropellant: {
    ...manoeuvre,
    ...VERSIONED_PUT,
    url: '/v1/spacecraft/:sc/propellant',
    summary: 'Record the propellant',
    description:
      'With validFrom, it is what there was at that time. Without, it is what is left after the burns that are known to have been flown.',
    params: BySpacecraft,
    body: PropellantRecord,
    response: Strict(VERSION),
  },
  getPropellant: {
    ...manoeuvre,
    ...read,
    url: '/v1/spacecraft/:sc/propellant',
    summary: "Get the propellant that is left, and the thrusters' calibrations",
    params: BySpacecraft,
    response: Strict({ propellant: Nullable(Propellant), thrusters: Type.Array(ThrusterCalibration) }),
  },
} as const satisfies Record<string, Route>;
