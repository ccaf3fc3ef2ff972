import { createHash } from 'node:crypto';
import { routes } from '@alidade/api';
import { AlidadeError } from '@alidade/errors';
import { getVersion, notFound, waitForJob } from '@alidade/platform';
import type { Call, Platform, Router } from '@alidade/platform';
import { jobs } from '@alidade/store';
import type { JobRow } from '@alidade/store';
import { prepareJobs, storeJobs } from './chains.ts';
import type { JobChain, Preparation } from './chains.ts';
import { QueueLimit } from './queue-limit.ts';
import { viewJob, viewJobs } from './view.ts';

/** The same for two requests that differ only in the order of their fields. */
function requestHash(body: unknown): string {
  const sorted = (_: string, value: unknown): unknown =>
    typeof value === 'object' && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return createHash('sha256').update(JSON.stringify(body, sorted)).digest('hex');
}

async function submit(
  platform: Platform,
  limit: QueueLimit,
  call: Pick<Call<typeof routes.submitJob>, 'actor' | 'token' | 'headers' | 'snapshot' | 'reply'>,
  chain: JobChain,
  place?: Preparation['place'],
): Promise<JobRow[]> {
  const { db, queues } = platform;
  const idempotencyKey = call.headers['idempotency-key'];
  const requestSha256 = requestHash({ ...chain, jobs: chain.jobs.map((job) => ({ input: {}, after: [], ...job })) });
  const earlier = await jobs.findByKey(db, call.token.id, idempotencyKey);
  if (earlier?.requestSha256 === requestSha256) return earlier.chain ? jobs.ofChain(db, earlier.chain) : [earlier];
  if (earlier)
    throw new AlidadeError(
      'idempotency-key-reused',
      `this Idempotency-Key was used for the job ${earlier.id}, which was a different request`,
    );

  await getVersion(db, 'spacecraft', chain.spacecraft);
  const prepared = await prepareJobs(db, chain, { place, snapshot: await call.snapshot() });
  queues.requireConnection();
  await limit.admit(chain.spacecraft, prepared.length, call.reply);
  const rows = await db.transaction(call.actor, (tx) => storeJobs(tx, prepared, { requestSha256, idempotencyKey }));
  // Another request with the same key got in between the look and the insert.
  if (rows.length === 0) return submit(platform, limit, call, chain, place);
  for (const { id, type } of rows) call.reply.log.info({ job: id, type }, 'job submitted');
  void queues.offer(rows.filter(({ waiting }) => !waiting));
  return rows;
}

export function jobRoutes(router: Router, platform: Platform): void {
  const { db } = platform;
  const limit = new QueueLimit(db);
  const find = async (id: string): Promise<JobRow> => {
    const job = await jobs.find(db, id);
    if (!job) throw notFound('job', id);
    return job;
  };

  router.on(routes.submitJob, async (call) => {
    const { spacecraft, ...given } = call.body;
    const [job] = await submit(platform, limit, call, { spacecraft, jobs: [given] }, () => '');
    call.reply.header('location', `/v1/jobs/${job.id}`);
    return viewJob(db, job);
  });

  router.on(routes.submitJobChain, async (call) => {
    const stored = await viewJobs(db, await submit(platform, limit, call, call.body));
    const id = stored[0].chain ?? '';
    call.reply.header('location', `/v1/jobs?chain=${id}`);
    const inRequestOrder = call.body.jobs.flatMap(({ name }) =>
      stored
        .filter((job) => job.name === name)
        .map(({ id, type, state, waitingFor }) => ({ name, id, type, state, waitingFor })),
    );
    return { id, jobs: inRequestOrder };
  });

  router.on(routes.getJob, async ({ params: { id }, query: { wait = 0 }, reply }) =>
    viewJob(db, await waitForJob(platform, id, wait, reply)),
  );

  router.on(routes.listJobs, async ({ query, spacecraft }) => {
    const { items, next } = await jobs.list(db, { ...query, spacecraft });
    return { items: await viewJobs(db, items), next };
  });

  router.on(routes.cancelJob, async ({ params: { id }, actor }) => {
    const job = (await db.transaction(actor, (tx) => jobs.cancel(tx, id))) ?? (await find(id));
    if (job.state !== 'cancelled') throw new AlidadeError('conflict', `the job has ${job.state} already`);
    return viewJob(db, job);
  });
}
