import Type from 'typebox';
import { Id, optional, Strict, Timestamp, Warnings } from '../common.ts';
import { CurrentOrbit } from '../products.ts';
import { BySpacecraft, VERSIONED_PUT, VersionQuery } from './route.ts';
import type { Route } from './route.ts';

const url = '/v1/spacecraft/:sc/current-orbit';
const base = { service: 'orbit', tag: 'Orbits', params: BySpacecraft } as const;
const VERSION = { version: Type.Integer(), ...CurrentOrbit.properties };
const write = {
  ...base,
  role: 'operator',
  headers: VERSIONED_PUT.headers,
  response: Strict({ ...VERSION, warnings: optional(Warnings) }),
} as const;

export const currentOrbitRoutes = {
  getCurrentOrbit: {
    ...base,
    method: 'GET',
    role: 'reader',
    url,
    summary: 'Say which orbit is current',
    query: VersionQuery,
    response: CurrentOrbit,
  },
  listCurrentOrbits: {
    ...base,
    method: 'GET',
    role: 'reader',
    url: `${url}/versions`,
    summary: 'List the orbits that have been current',
    response: Strict({ items: Type.Array(Strict({ ...VERSION, createdBy: Type.String(), createdAt: Timestamp })) }),
  },
  putCurrentOrbit: {
    ...write,
    method: 'PUT',
    url,
    summary: 'Make an orbit current',
    description:
      'A prediction that lacks an approved burn is refreshed. The job orbit.accept joins a solution to the current orbit instead.',
    body: Strict({ orbit: Id }),
    statuses: [200, 201],
  },
  rollBackCurrentOrbit: {
    ...write,
    method: 'POST',
    url: `${url}/roll-back`,
    summary: 'Make the orbit before the current one current again',
  },
} as const satisfies Record<string, Route>;
