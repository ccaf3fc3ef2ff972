import Type from 'typebox';
import { Alert, AlertKind, AutomationStatus, Hold, Rules } from '../automation.ts';
import { Choice, Id, Name, optional, PageOf, PAGING, Strict, Text, Timestamp } from '../common.ts';
import { ById, BySpacecraft, read, VERSIONED_PUT, VersionQuery } from './route.ts';
import type { Route } from './route.ts';

const base = { service: 'mission', tag: 'Automation' } as const;
const ofSpacecraft = { ...base, params: BySpacecraft } as const;
const hold = { ...ofSpacecraft, role: 'operator', url: '/v1/spacecraft/:sc/hold', response: Hold } as const;

export const automationRoutes = {
  putRules: {
    ...ofSpacecraft,
    ...VERSIONED_PUT,
    query: Strict({}),
    url: '/v1/spacecraft/:sc/rules',
    summary: "Set a spacecraft's rules, schedules and alert limits",
    body: Rules,
    response: Strict({ name: Name, version: Type.Integer() }),
  },
  getRules: {
    ...ofSpacecraft,
    ...read,
    url: '/v1/spacecraft/:sc/rules',
    summary: "Get a spacecraft's rules",
    query: VersionQuery,
    response: Rules,
  },
  getAutomation: {
    ...ofSpacecraft,
    ...read,
    url: '/v1/spacecraft/:sc/automation',
    summary: 'Say what each rule is doing',
    query: Strict({
      wait: optional(
        Type.Number({ minimum: 0, maximum: 300, description: 'Hold for up to this many seconds until it is settled' }),
      ),
    }),
    response: AutomationStatus,
  },
  holdSpacecraft: {
    ...hold,
    method: 'PUT',
    summary: 'Put a spacecraft on hold',
    description: 'Its rules and schedules submit nothing more. Alerts, running jobs and jobs that people submit go on.',
    body: Strict({ reason: Hold.properties.reason }),
    bodyIsOptional: true,
  },
  releaseSpacecraft: { ...hold, method: 'DELETE', summary: 'End a hold, so that the rules catch up' },
  confirmUpload: {
    ...base,
    method: 'POST',
    role: 'operator',
    url: '/v1/uploads/:id/confirm',
    params: ById,
    summary: 'Let rules use a file that names another object',
    response: Strict({ id: Id, confirmedBy: Type.String(), confirmedAt: Timestamp }),
  },
  listAlerts: {
    ...base,
    ...read,
    url: '/v1/alerts',
    summary: 'List alerts, newest first',
    scope: 'list',
    query: Strict({
      spacecraft: optional(Name),
      kind: optional(AlertKind),
      state: optional(
        Choice(['open', 'acknowledged', 'resolved', 'active'], { description: 'Active is open or acknowledged' }),
      ),
      ...PAGING,
    }),
    response: PageOf(Alert),
  },
  getAlert: { ...base, ...read, url: '/v1/alerts/:id', params: ById, summary: 'Get an alert', response: Alert },
  acknowledgeAlert: {
    ...base,
    method: 'POST',
    role: 'operator',
    url: '/v1/alerts/:id/acknowledge',
    params: ById,
    summary: 'Say that an alert has been seen',
    body: Strict({ note: optional(Text('Free text', 2000)) }),
    bodyIsOptional: true,
    response: Alert,
  },
} as const satisfies Record<string, Route>;
