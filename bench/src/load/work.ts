// What the load benchmarks keep an instance busy with.
import { setTimeout as sleep } from 'node:timers/promises';
import type { AlidadeClient } from '@alidade/api/client';
import { addSeconds, formatUtc, parseUtc } from '@alidade/astro';
import { writeOpm } from '@alidade/formats';
import { DAY } from '@alidade/math';
import { circularOrbit } from '@alidade/simulator';
import { DEFAULT_FORCE_MODEL } from '@alidade/trajectory';
import { sky } from '../cases.ts';
import { herschelStudy } from '../manoeuvres.ts';

/** An empty variable has its default. */
export const AS_SHIPPED = { ALIDADE_JOB_NICENESS: '' };

export const START = parseUtc('2024-05-01', sky.leapSeconds);
export const afterDays = (days: number): string => formatUtc(addSeconds(START, days * DAY), sky.leapSeconds);

const forceModel = { gravity: { model: 'harmonics', degree: 20 } } as const;
export const NOISE = { rangeSigmaM: 2, dopplerSigmaMps: 1e-3 };
export const LOW_ORBIT = {
  ...{ epoch: START, state: Float64Array.from(circularOrbit()(0)), vehicle: { massKg: 100 }, flown: [], pending: [] },
  forceModel: { ...DEFAULT_FORCE_MODEL, ...forceModel },
};

/** Stores a spacecraft in a polar orbit at 500 km, and gives the id of its state. */
export async function inLowOrbit(client: AlidadeClient, sc: string): Promise<string> {
  await client.put('/v1/spacecraft/{sc}', { sc }, { massKg: 100, forceModel, tracking: NOISE });
  const identity = { createdAt: '2024-05-01T00:00:00', objectName: sc, objectId: sc, comments: [] };
  return (await client.post('/v1/spacecraft/{sc}/orbits', { sc }, writeOpm(identity, LOW_ORBIT, sky.leapSeconds))).id;
}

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
