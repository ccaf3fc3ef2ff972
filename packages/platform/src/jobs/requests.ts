// Jobs as a request sees them.
import { randomInt, randomUUID } from 'node:crypto';
import type { JobSpec } from '@alidade/api';
import { AlidadeError } from '@alidade/errors';
import { jobs } from '@alidade/store';
import type { JobRow } from '@alidade/store';
import type { FastifyReply } from 'fastify';
import { whileWanted } from '../http/holding.ts';
import type { Call } from '../http/router.ts';
import type { Platform } from '../platform.ts';
import { notFound } from '../snapshot.ts';

/** In case a notification is lost. */
const POLL_MS = 1000;

/** The job once it has ended, or as it stands when the time is up or the client has gone. */
export async function waitForJob(
  { db, notifications, stopping }: Platform,
  id: string,
  waitS: number,
  reply: FastifyReply,
): Promise<JobRow> {
  const deadline = Date.now() + 1000 * waitS;
  const signal = whileWanted({ stopping }, reply);
  for (;;) {
    // Listening begins before the look, so that an event between the two is not missed.
    const change = notifications.next(id, Math.min(POLL_MS, Math.max(0, deadline - Date.now())), signal);
    const job = await jobs.find(db, id);
    if (!job) throw notFound('job', id);
    if (jobs.hasEnded(job) || Date.now() >= deadline || signal.aborted) return job;
    await change;
  }
}

/** Queues a job that follows from a request, in its caller's name. The input is taken as valid. */
export async function submitOwnJob(
  { db, queues }: Platform,
  { actor }: Pick<Call<unknown>, 'actor'>,
  { type, service, defaults }: JobSpec,
  spacecraft: string,
  input: object,
): Promise<JobRow> {
  const row = { id: randomUUID(), type, service, spacecraft, seed: randomInt(2 ** 31), requestSha256: '' };
  const job = await db.transaction(actor, (tx) => jobs.add(tx, { ...row, input: { ...defaults, ...input } }));
  if (!job) throw new AlidadeError('internal', `the job ${type} could not be stored`);
  // Its caller then knows whether Redis is there, and whether waiting for the job is of use.
  await queues.offer([job]);
  return job;
}
