import { optional, PageOf, Strict } from '../common.ts';
import { ComparisonSummary, ErrorForm, RateError, SlewSummary } from '../jobs/attitude-analysis.ts';
import { ProductOf } from '../products.ts';
import {
  Fix,
  Fixes,
  FixesRequest,
  FixRequest,
  StationaryErrors,
  StationaryErrorsRequest,
  StationaryFixes,
  StationaryRequest,
  TwoVectorAnalysis,
  TwoVectorRequest,
} from '../single-frame.ts';
import { BUCKETS, ById, list, read, ROWS, TABLE_TYPES, TableFormat } from './route.ts';
import type { Route } from './route.ts';

const analysis = { service: 'pointing', tag: 'Attitude analysis' } as const;
const direct = { ...analysis, method: 'POST', role: 'operator', scope: 'shared' } as const;
const byId = { ...analysis, ...read, params: ById } as const;

export const attitudeAnalysisRoutes = {
  solveFix: {
    ...direct,
    url: '/v1/attitude/fix',
    summary: 'Find an attitude from directions seen at one time',
    body: FixRequest,
    response: Fix,
  },
  solveFixes: {
    ...direct,
    url: '/v1/attitude/fixes',
    summary: 'Find an attitude for each of many frames',
    description: 'A frame that determines no attitude keeps its place, with the reason.',
    body: FixesRequest,
    response: Fixes,
  },
  analyseTwoVector: {
    ...direct,
    url: '/v1/attitude/two-vector-errors',
    summary: "Predict the bias and covariance of Peng and Choukroun's estimator",
    body: TwoVectorRequest,
    response: TwoVectorAnalysis,
  },
  alignStationary: {
    ...direct,
    url: '/v1/attitude/stationary-alignment',
    summary: 'Find the attitude of a body at rest from its accelerometers and magnetometers',
    body: StationaryRequest,
    response: StationaryFixes,
  },
  predictStationaryErrors: {
    ...direct,
    url: '/v1/attitude/stationary-errors',
    summary: 'Predict what biases do to a stationary alignment',
    body: StationaryErrorsRequest,
    response: StationaryErrors,
  },
  listComparisons: {
    ...analysis,
    ...list,
    url: '/v1/spacecraft/:sc/comparisons',
    summary: "List a spacecraft's comparisons of attitude, newest first",
    response: PageOf(ProductOf(ComparisonSummary)),
  },
  getComparison: {
    ...byId,
    url: '/v1/comparisons/:id',
    summary: 'Describe a comparison',
    response: ProductOf(ComparisonSummary),
  },
  getComparisonErrors: {
    ...byId,
    url: '/v1/comparisons/:id/errors',
    summary: 'Get the attitude and rate errors of a comparison',
    description: "The step, the form and the rate error are the job's by default.",
    query: Strict({
      ...ROWS,
      ...BUCKETS,
      form: optional(ErrorForm),
      rateError: optional(RateError),
      format: TableFormat,
    }),
    downloads: TABLE_TYPES,
  },
  listSlews: {
    ...analysis,
    ...list,
    url: '/v1/spacecraft/:sc/slews',
    summary: "List a spacecraft's planned slews, newest first",
    response: PageOf(ProductOf(SlewSummary)),
  },
  getSlew: { ...byId, url: '/v1/slews/:id', summary: 'Describe a planned slew', response: ProductOf(SlewSummary) },
  getSlewProfile: {
    ...byId,
    url: '/v1/slews/:id/profile',
    summary: "Get a slew's attitude, rate, torque and angles to the Sun",
    query: Strict({ format: TableFormat }),
    downloads: TABLE_TYPES,
  },
} as const satisfies Record<string, Route>;
