import Type from 'typebox';
import type { Static } from 'typebox';
import { Choice, Id, Name, Nullable, optional, PageOf, PAGING, Strict, Time, Timestamp, Utc } from '../common.ts';
import { Job } from '../jobs/index.ts';
import { Provenance } from '../products.ts';
import { ById, BySpacecraft, list, read } from './route.ts';
import type { Route } from './route.ts';

export const ProductLink = Strict({
  id: Id,
  kind: Type.String({ description: 'Such as orbit, fit, plan or pointing' }),
  spacecraft: Name,
  start: Utc,
  stop: Utc,
  createdAt: Timestamp,
  job: Nullable(Strict({ id: Id, type: Type.String() }, { description: 'Null for an upload' })),
});
export type ProductLink = Static<typeof ProductLink>;

export const StaleReason = Strict({
  cause: Choice([
    'tracking',
    'packets',
    'configuration',
    'burns',
    'auxiliary-data',
    'current-orbit',
    'withdrawn-input',
    'remade-input',
    'stale-input',
  ]),
  detail: Type.String(),
});
export type StaleReason = Static<typeof StaleReason>;

const stale = Type.Array(StaleReason, {
  description: 'Why its job would now give other numbers. Empty if it is fresh',
});
const UsedBy = Type.Object(PageOf(ProductLink).properties, {
  additionalProperties: false,
  description: 'What was made with it, newest first',
});
const base = { service: 'mission', tag: 'Lineage' } as const;
const lineage = { ...base, ...read, params: ById, query: Strict(PAGING) } as const;

export const lineageRoutes = {
  getProductLineage: {
    ...lineage,
    url: '/v1/products/:id/lineage',
    summary: 'Say what a product was made from, what was made from it, and whether it is stale',
    response: Strict({
      product: ProductLink,
      stale,
      versions: Type.Array(Id, {
        description: 'Those that it replaces, itself, and those that replace it, oldest first',
      }),
      madeFrom: Strict({
        products: Type.Array(ProductLink),
        uploads: Type.Array(Strict({ id: Id, kind: Type.String(), withdrawn: Type.Boolean(), createdAt: Timestamp })),
        configuration: Provenance.properties.configuration,
      }),
      madeWith: Type.Array(ProductLink, { description: "Its job's other products" }),
      usedBy: UsedBy,
    }),
  },
  getUploadLineage: {
    ...lineage,
    url: '/v1/uploads/:id/lineage',
    summary: 'Say what was made from an upload',
    response: Strict({ usedBy: UsedBy }),
  },
  listStale: {
    ...base,
    ...list,
    url: '/v1/spacecraft/:sc/stale',
    summary: 'List the stale products that are still in use, newest first',
    response: PageOf(Strict({ ...ProductLink.properties, stale })),
  },
  remake: {
    ...base,
    method: 'POST',
    role: 'operator',
    url: '/v1/spacecraft/:sc/remake',
    params: BySpacecraft,
    summary: 'Make new versions of the stale products',
    description: 'The jobs run as one chain, each after the new versions of what it rests on.',
    body: Strict({
      products: optional(
        Type.Array(Id, {
          minItems: 1,
          maxItems: 1000,
          description: 'Only these, and the stale ones that they rest on',
        }),
      ),
      start: optional(Time('Only those that reach past this time')),
      stop: optional(Time('And begin before this one')),
      dryRun: optional(Type.Boolean({ description: 'Only say what would be done' })),
    }),
    bodyIsOptional: true,
    statuses: [202, 200],
    response: Strict({
      jobs: Type.Array(Strict({ id: Nullable(Id), type: Type.String(), replaces: Id }), {
        description: 'In the order of the chain, each with the product that it replaces',
      }),
      skipped: Type.Array(Strict({ product: Id, reason: Type.String() })),
    }),
  },
  rerunJob: {
    ...base,
    method: 'POST',
    role: 'operator',
    url: '/v1/jobs/:id/rerun',
    params: ById,
    summary: 'Run a job again on exactly what it saw',
    description: 'It gives the same numbers, in a copy that replaces nothing.',
    statuses: [202],
    response: Job,
  },
} as const satisfies Record<string, Route>;
