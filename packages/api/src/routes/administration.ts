import { LIMITS } from '@alidade/errors';
import Type from 'typebox';
import { Choice, Id, Name, Nullable, optional, PageOf, PAGING, Strict, Text, Timestamp } from '../common.ts';
import { After, JobName, OpenInput } from '../jobs/chains.ts';
import { Job, JobState, JobSubmission, JobType } from '../jobs/index.ts';
import { ById } from './route.ts';
import type { Route } from './route.ts';

const UploadKind = Choice([
  'orbit',
  'tracking',
  'exclusion',
  'off-loadings',
  'attitude',
  'telemetry',
  'samples',
  'clock-correlation',
  'leap-seconds',
  'earth-orientation',
  'planetary-ephemeris',
  'gravity-field',
  'space-weather',
]);

const Upload = Strict({
  id: Id,
  kind: UploadKind,
  spacecraft: Nullable(Name),
  bytes: Type.Integer({ description: 'After any gzip was undone, like the hash' }),
  sha256: Type.String(),
  summary: Type.Unknown({ description: 'What the sender was told' }),
  withdrawn: Type.Boolean(),
  unconfirmed: Type.Boolean({ description: 'Whether it names another object, and nobody has confirmed it' }),
  createdBy: Type.String(),
  createdAt: Timestamp,
});

const IdempotencyKey = Type.Object({
  'idempotency-key': optional(
    Text('Sending the same request with the same key and token again gives the same job', 255),
  ),
});

const jobs = { service: 'mission', tag: 'Jobs' } as const;
const uploads = { service: 'mission', tag: 'Uploads' } as const;
const mark = {
  ...uploads,
  method: 'POST',
  role: 'operator',
  params: ById,
  query: Strict({ reason: optional(Text('Kept in the event', 1000)) }),
  response: Upload,
} as const;

export const administrationRoutes = {
  submitJob: {
    ...jobs,
    method: 'POST',
    url: '/v1/jobs',
    scope: 'body',
    role: 'operator',
    summary: 'Submit a job',
    description:
      'Any value in `input` may be `{"$job": id, "field": path}`, which stands for a value of that job\'s result.',
    headers: IdempotencyKey,
    body: JobSubmission,
    bodyOutline: Strict({ type: JobType, spacecraft: Name, input: OpenInput, after: After }),
    statuses: [202],
    response: Job,
  },
  submitJobChain: {
    ...jobs,
    method: 'POST',
    url: '/v1/job-chains',
    scope: 'body',
    role: 'operator',
    summary: "Submit jobs that wait for each other and use each other's results",
    description:
      'All are stored, or none. `after` and `$job` take the names in the chain, and the ids of earlier jobs.',
    headers: IdempotencyKey,
    body: Strict({
      spacecraft: Name,
      jobs: Type.Array(Strict({ name: JobName, type: JobType, input: OpenInput, after: After }), {
        minItems: 1,
        maxItems: LIMITS.chainJobs,
      }),
    }),
    statuses: [202],
    response: Strict({
      id: Id,
      jobs: Type.Array(
        Strict({ name: JobName, id: Id, type: JobType, state: JobState, waitingFor: Job.properties.waitingFor }),
        { description: 'In the order of the request' },
      ),
    }),
  },
  getJob: {
    ...jobs,
    method: 'GET',
    url: '/v1/jobs/:id',
    role: 'reader',
    summary: 'Get a job, or wait for its end',
    params: ById,
    query: Strict({
      wait: optional(
        Type.Number({
          minimum: 0,
          maximum: 3600,
          description: 'Hold the answer for up to this many seconds, until the job ends',
        }),
      ),
    }),
    response: Job,
  },
  listJobs: {
    ...jobs,
    method: 'GET',
    url: '/v1/jobs',
    scope: 'list',
    role: 'reader',
    summary: 'List the jobs, newest first',
    query: Strict({
      ...PAGING,
      spacecraft: optional(Name),
      type: optional(JobType),
      state: optional(JobState),
      chain: optional(Id),
    }),
    response: PageOf(Job),
  },
  cancelJob: {
    ...jobs,
    method: 'POST',
    url: '/v1/jobs/:id/cancel',
    role: 'operator',
    summary: 'Cancel a job',
    params: ById,
    response: Job,
  },

  listUploads: {
    ...uploads,
    method: 'GET',
    url: '/v1/uploads',
    scope: 'list',
    role: 'reader',
    summary: 'List the uploads, newest first',
    query: Strict({ ...PAGING, spacecraft: optional(Name), kind: optional(UploadKind) }),
    response: PageOf(Upload),
  },
  getUpload: {
    ...uploads,
    method: 'GET',
    url: '/v1/uploads/:id',
    scope: 'shared',
    role: 'reader',
    summary: 'Get an upload',
    params: ById,
    response: Upload,
  },
  getUploadContent: {
    ...uploads,
    method: 'GET',
    url: '/v1/uploads/:id/content',
    scope: 'shared',
    role: 'reader',
    summary: 'Get the file as it was sent, for all but telemetry',
    params: ById,
    downloads: ['application/octet-stream'],
  },
  withdrawUpload: {
    ...mark,
    url: '/v1/uploads/:id/withdraw',
    summary: 'Hide an upload from jobs that are submitted from now on',
  },
  restoreUpload: { ...mark, url: '/v1/uploads/:id/restore', summary: 'Undo a withdrawal' },
} as const satisfies Record<string, Route>;
