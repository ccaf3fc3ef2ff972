// What the load benchmarks keep an instance busy with.
import { setTimeout as sleep } from 'node:timers/promises';
import type { AlidadeClient } from '@alidade/api/client';
import { herschelStudy } from '../manoeuvres.ts';

/** An empty variable has its default. */
export const AS_SHIPPED = { ALIDADE_JOB_NICENESS: '' };

/** Works while a Monte Carlo study takes every worker. It fails unless the study has gone on all the while. */
export async function duringStudy<T>(client: AlidadeClient, work: () => Promise<T>): Promise<T> {
  const { id } = await client.submit(
    'manoeuvre.station-keeping-study',
    'herschel',
    await herschelStudy(client, 10_000),
  );
  const progress = async (): Promise<number> => {
    const job = await client.get('/v1/jobs/{id}', { id });
    if (job.endedAt) throw new Error(`the study has ${job.state} too soon: ${job.error?.detail ?? ''}`);
    return job.progress;
  };
  while ((await progress()) === 0) await sleep(100);
  const before = await progress();
  const result = await work();
  if ((await progress()) <= before) throw new Error('the study stood still, so no worker was busy');
  await client.post('/v1/jobs/{id}/cancel', { id });
  return result;
}
