// Whole jobs, from submission to result, on an instance of the benchmark's own.
import type { AlidadeClient } from '@alidade/api/client';
import { addSeconds } from '@alidade/astro';
import { exampleFile } from '@alidade/cli/examples';
import { DAY, seededRandom } from '@alidade/math';
import { simulateTdm } from '@alidade/simulator';
import { propagate } from '@alidade/trajectory';
import { oracleFile, sky, stateIn, STATIONS } from './cases.ts';
import { peakMb, withClient } from './instance.ts';

export interface JobTiming {
  readonly measurements: number;
  readonly ms: number;
  /** The most that the computing process has held so far. Only Linux tells. */
  readonly peakMb?: number;
}

/** A pass of three hours at each station on each of 30 days. */
export function denseTracking(measurements: number): string {
  const from = stateIn('od-l2/truth.oem', 'start');
  const { vehicle } = stateIn('od-l2/apriori.opm', 'start');
  const { trajectory } = propagate({ ...from, vehicle }, addSeconds(from.epoch, 30 * DAY), sky, { dense: true });
  const campaign = {
    spacecraft: 'L2SAT',
    stations: STATIONS.map((station) => ({ ...station, minElevation: 0.2, rangeBiasM: 0 })),
    intervalS: (2 * STATIONS.length * 30 * 10_800) / measurements,
    dailyS: 10_800,
    rangeSigmaM: 2,
    dopplerSigmaMps: 1e-4,
  };
  return simulateTdm(trajectory, campaign, seededRandom(1), sky);
}

/** Stores the spacecraft at L2 with its stations and this tracking, and gives the id of the first guess. */
export async function trackedAtL2(client: AlidadeClient, name: string, tdm: string | Uint8Array): Promise<string> {
  for (const { name, document } of STATIONS) await client.put('/v1/stations/{name}', { name }, document);
  await client.put('/v1/spacecraft/{sc}', { sc: name }, exampleFile('l2sat', 'spacecraft.json'));
  await client.post('/v1/spacecraft/{sc}/tracking', { sc: name }, tdm);
  return (await client.post('/v1/spacecraft/{sc}/orbits', { sc: name }, oracleFile('od-l2/apriori.opm'))).id;
}

async function timeJob(client: AlidadeClient, tdm: string | Uint8Array, repeats: number): Promise<JobTiming> {
  const name = `l2sat-${tdm.length}`;
  const id = await trackedAtL2(client, name, tdm);
  let best = { measurements: 0, ms: Infinity };
  for (let i = 0; i < repeats; i++) {
    const start = performance.now();
    const { used, rejected } = await client.run('orbit.determine', name, { apriori: id });
    best = { measurements: used + rejected, ms: Math.min(best.ms, performance.now() - start) };
  }
  return best;
}

/** The reference fit, and then simulated ones of 10,000 and 100,000 measurements. */
export async function timeJobs(folder: string): Promise<JobTiming[]> {
  return withClient(folder, 1, async (client, { pid }) => {
    const timings = [];
    for (const [tdm, repeats] of [
      [oracleFile('od-l2/tracking.tdm'), 40],
      [denseTracking(1e4), 15],
      [denseTracking(1e5), 8],
    ] as const)
      timings.push({ ...(await timeJob(client, tdm, repeats)), peakMb: peakMb(pid, /compute\.js/) });
    return timings;
  });
}
