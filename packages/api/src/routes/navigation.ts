import { PageOf, Strict } from '../common.ts';
import { StudySummary } from '../jobs/navigation.ts';
import { ProductOf } from '../products.ts';
import { ById, list, read, TABLE_TYPES, TableFormat } from './route.ts';
import type { Route } from './route.ts';

const studies = { service: 'manoeuvre', tag: 'Studies' } as const;
const byId = { ...studies, ...read, params: ById } as const;

export const navigationRoutes = {
  listStudies: {
    ...studies,
    ...list,
    url: '/v1/spacecraft/:sc/studies',
    summary: "List a spacecraft's Monte Carlo studies, newest first",
    response: PageOf(ProductOf(StudySummary)),
  },
  getStudy: {
    ...byId,
    url: '/v1/studies/:id',
    summary: 'Describe a Monte Carlo study',
    response: ProductOf(StudySummary),
  },
  getStudyRuns: {
    ...byId,
    url: '/v1/studies/:id/runs',
    summary: "Get each run's figures",
    description: 'A lost run keeps its row, with empty values and the reason.',
    query: Strict({ format: TableFormat }),
    downloads: TABLE_TYPES,
  },
} as const satisfies Record<string, Route>;
