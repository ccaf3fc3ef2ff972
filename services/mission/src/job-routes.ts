import { createHash, randomInt, randomUUID } from 'node:crypto';
import { JOB_SPECS, routes } from '@alidade/api';
import type { Job, Problem } from '@alidade/api';
import { AlidadeError, errorInField } from '@alidade/errors';
import { getVersion, notFound, waitForJob } from '@alidade/platform';
import type { Call, Platform, Router } from '@alidade/platform';
import { jobs } from '@alidade/store';
import type { JobRow } from '@alidade/store';
import { checkJobInput } from './job-input.ts';

function view(job: JobRow): Job {
  const { id, type, spacecraft, state, progress, input, requestId, createdBy } = job;
  return {
    ...{ id, type, spacecraft, state, progress, input },
    result: job.result ?? null,
    error: (job.error as Problem | undefined) ?? null,
    attempts: Math.max(job.attempt - job.waits, Math.min(job.attempt, 1)),
    requestId,
    createdBy,
    createdAt: job.createdAt.toISOString(),
    startedAt: job.startedAt?.toISOString() ?? null,
    endedAt: job.endedAt?.toISOString() ?? null,
  };
}

/** The same for two requests that differ only in the order of their fields. */
function requestHash(body: unknown): string {
  const sorted = (_: string, value: unknown): unknown =>
    typeof value === 'object' && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return createHash('sha256').update(JSON.stringify(body, sorted)).digest('hex');
}

async function submit(platform: Platform, call: Call<typeof routes.submitJob>): Promise<JobRow> {
  const { db, queues } = platform;
  const { body, actor, tokenId } = call;
  const idempotencyKey = call.headers['idempotency-key'];
  const requestSha256 = requestHash({ input: {}, ...body });
  const earlier = await jobs.findByKey(db, tokenId, idempotencyKey);
  if (earlier?.requestSha256 === requestSha256) return earlier;
  if (earlier)
    throw new AlidadeError(
      'idempotency-key-reused',
      `this Idempotency-Key was used for the job ${earlier.id}, which was a different request`,
    );

  const spec = JOB_SPECS.find(({ type }) => type === body.type);
  if (!spec) throw errorInField('type', 'there is no such job');
  const input = { ...spec.defaults, ...body.input };
  await getVersion(db, 'spacecraft', body.spacecraft);
  await checkJobInput(spec, input, body.spacecraft, await call.snapshot());
  const row = {
    id: randomUUID(),
    type: spec.type,
    service: spec.service,
    spacecraft: body.spacecraft,
    input,
    seed: randomInt(2 ** 31),
    tokenId,
    idempotencyKey,
    requestSha256,
  };
  const job = await db.transaction(actor, (tx) => jobs.add(tx, row));
  // Another request with the same key got in between the look and the insert.
  if (!job) return submit(platform, call);
  void queues.offer([job]);
  return job;
}

export function jobRoutes(router: Router, platform: Platform): void {
  const { db } = platform;
  const find = async (id: string): Promise<JobRow> => {
    const job = await jobs.find(db, id);
    if (!job || job.parentId !== undefined) throw notFound('job', id);
    return job;
  };

  router.on(routes.submitJob, async (call) => {
    const job = await submit(platform, call);
    call.reply.header('location', `/v1/jobs/${job.id}`).log.info({ job: job.id, type: job.type }, 'job submitted');
    return view(job);
  });

  router.on(routes.getJob, async ({ params: { id }, query: { wait = 0 }, reply }) =>
    view(await waitForJob(platform, id, wait, reply)),
  );

  router.on(routes.listJobs, async ({ query }) => {
    const { items, next } = await jobs.list(db, query);
    return { items: items.map(view), next };
  });

  router.on(routes.cancelJob, async ({ params: { id }, actor }) => {
    const job = (await db.transaction(actor, (tx) => jobs.cancel(tx, id))) ?? (await find(id));
    if (job.state !== 'cancelled') throw new AlidadeError('conflict', `the job has ${job.state} already`);
    return view(job);
  });
}
