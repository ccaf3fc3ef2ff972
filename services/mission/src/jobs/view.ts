import type { Job, Problem } from '@alidade/api';
import { jobs } from '@alidade/store';
import type { JobRow, Queryable } from '@alidade/store';

export async function viewJobs(db: Queryable, rows: readonly JobRow[]): Promise<Job[]> {
  const awaited = rows.flatMap(({ waiting, state, after }) => (waiting && state === 'queued' ? after : []));
  const unfinished = await jobs.unfinishedOf(db, awaited);
  return rows.map((job) => {
    const { id, type, spacecraft, state, progress, input, after, requestId, createdBy } = job;
    return {
      ...{ id, type, spacecraft, state, progress, input },
      result: job.result ?? null,
      error: (job.error as Problem | undefined) ?? null,
      chain: job.chain ?? null,
      name: job.name ?? null,
      after: [...after],
      waitingFor: state === 'queued' ? after.filter((each) => unfinished.has(each)) : [],
      attempts: Math.max(job.attempt - job.waits, Math.min(job.attempt, 1)),
      requestId,
      createdBy,
      createdAt: job.createdAt.toISOString(),
      startedAt: job.startedAt?.toISOString() ?? null,
      endedAt: job.endedAt?.toISOString() ?? null,
    };
  });
}

export const viewJob = async (db: Queryable, row: JobRow): Promise<Job> => (await viewJobs(db, [row]))[0];
