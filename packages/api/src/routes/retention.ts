import Type from 'typebox';
import { Name, optional, Strict } from '../common.ts';
import { RetentionPolicy, RetentionReport } from '../retention.ts';
import { VERSIONED_PUT, VersionQuery } from './route.ts';
import type { Route } from './route.ts';

const retention = { service: 'mission', role: 'admin', tag: 'Retention', url: '/v1/retention' } as const;

export const retentionRoutes = {
  putRetention: {
    ...VERSIONED_PUT,
    ...retention,
    query: Strict({}),
    summary: 'Set the retention policy',
    description:
      'Final products, current orbits, approved plans, all that they rest on, and the audit trail always stay.',
    body: RetentionPolicy,
    response: Strict({ version: Type.Integer() }),
  },
  getRetention: {
    ...retention,
    method: 'GET',
    summary: 'Get the retention policy',
    query: VersionQuery,
    response: RetentionPolicy,
  },
  applyRetention: {
    ...retention,
    method: 'POST',
    url: '/v1/retention/apply',
    summary: 'Delete what the policy lets go, or say what that would be',
    body: Strict({
      dryRun: Type.Boolean({ description: 'Deletes nothing. It has no default' }),
      policy: optional(RetentionPolicy),
      spacecraft: optional(Type.Array(Name, { maxItems: 1000, uniqueItems: true, description: 'By default all' })),
    }),
    description: 'Only a dry run may bring a `policy` of its own.',
    response: RetentionReport,
  },
} as const satisfies Record<string, Route>;
