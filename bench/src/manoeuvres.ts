// A station-keeping plan against Orekit's propagation, and Monte Carlo studies on one worker and on two.
import { join } from 'node:path';
import { stationKeeping } from '@alidade/api';
import type { AlidadeClient, JobInput } from '@alidade/api/client';
import { exampleFile } from '@alidade/cli/examples';
import { nonEscapeBurn } from '@alidade/guidance';
import { DAY, KM } from '@alidade/math';
import { oracleFile, sky, stateIn } from './cases.ts';
import { withClient } from './instance.ts';
import { installPeers } from './peer-environment.ts';
import { timeOrekit } from './peers.ts';
import { fastestMs, repeatedMs, short } from './timing.ts';

const ORBIT = 'propagate-l2/initial.opm';
const [COMPARED_RUNS, MANY_RUNS] = [160, 1000];

/** Stores a spacecraft with the reference orbit, and returns that orbit's id. */
async function setUp(client: AlidadeClient, name: string, spacecraft: string): Promise<string> {
  await client.put('/v1/spacecraft/{sc}', { sc: name }, spacecraft);
  return (await client.post('/v1/spacecraft/{sc}/orbits', { sc: name }, oracleFile(ORBIT))).id;
}

function timeSearch(): number {
  const { horizonDays, minDistanceKm, maxDistanceKm, maxDeltaVMps } = stationKeeping.defaults;
  const goal = {
    horizonS: horizonDays * DAY,
    minDistanceM: minDistanceKm * KM,
    maxDistanceM: maxDistanceKm * KM,
    maxDeltaVMps,
  };
  const from = stateIn(ORBIT, 'start');
  // The orbit as it is hardly escapes, which would make the search short.
  const state = from.state.map((value, i) => (i === 3 ? value + 0.05 : value));
  return fastestMs(() => nonEscapeBurn({ ...from, state }, goal, sky), 4);
}

async function timePlan(client: AlidadeClient): Promise<number> {
  const given = await setUp(client, 'l2sat', exampleFile('l2sat', 'spacecraft.json'));
  const { start: epoch } = await client.get('/v1/orbits/{id}', { id: given });
  const pushed = oracleFile(ORBIT)
    .toString()
    .replace(/^(X_DOT\s*=\s*)(\S+)/m, (_, key: string, kmS: string) => `${key}${Number(kmS) + 5e-5}`);
  const { id: orbit } = await client.post('/v1/spacecraft/{sc}/orbits', { sc: 'l2sat' }, pushed);
  return Math.min(...(await repeatedMs(60, () => client.run('manoeuvre.station-keeping', 'l2sat', { orbit, epoch }))));
}

/** Two years of the non-escape method, with Herschel's forces and the errors of Hechler and Yáñez 2006, section 4.1. */
export async function herschelStudy(
  client: AlidadeClient,
  runs: number,
): Promise<JobInput<'manoeuvre.station-keeping-study'>> {
  const markov = { type: 'acceleration', frame: 'GCRF', sigmaMps2: [6e-9, 6e-9, 6e-9] } as const;
  const processNoise = [
    ...[1, 5, 10].map((days) => ({ ...markov, correlationS: days * DAY })),
    { type: 'solar-pressure', sigmaFraction: 0.1, correlationS: DAY } as const,
  ];
  const station = { latitudeDeg: -31.048, longitudeDeg: 116.191, heightM: 252, positionSigmaM: [0.3, 0.3, 1] };
  await client.put('/v1/stations/{name}', { name: 'NNO' }, JSON.stringify(station));
  return {
    orbit: await setUp(client, 'herschel', exampleFile('herschel', 'spacecraft.json')),
    forceModel: { solarPressure: true, processNoise },
    tracking: { stations: ['NNO'] },
    initialSigmas: { positionM: 15_000, velocityMps: 0.05 },
    ...{ runs, seed: 1 },
  };
}

async function timeStudy(client: AlidadeClient, runs: number): Promise<{ seconds: number; table: string }> {
  const input = await herschelStudy(client, runs);
  const start = performance.now();
  const { study } = await client.run('manoeuvre.station-keeping-study', 'herschel', input);
  const seconds = (performance.now() - start) / 1000;
  return { seconds, table: await (await client.download('/v1/studies/{id}/runs', { id: study })).text() };
}

export async function benchPlan(folder: string, alone: boolean): Promise<void> {
  if (!alone) installPeers(['orekit_jpype']);
  const orekitMs = alone ? undefined : timeOrekit(folder).matrix?.ms;
  const times = {
    'the search alone': timeSearch(),
    'through REST': await withClient(join(folder, 'plan'), 1, timePlan),
  };
  for (const [how, ms] of Object.entries(times)) {
    const share = orekitMs
      ? `; ${short(ms / orekitMs)} of Orekit's ${short(orekitMs)} ms for 180 days with the matrix`
      : '';
    console.log(`Alidade, a station-keeping plan, ${how}: ${short(ms)} ms${share}`);
  }
}

export async function benchStudies(folder: string): Promise<void> {
  const one = await withClient(join(folder, 'one'), 1, (client) => timeStudy(client, COMPARED_RUNS));
  await withClient(join(folder, 'two'), 2, async (client) => {
    const two = await timeStudy(client, COMPARED_RUNS);
    if (one.table !== two.table) throw new Error('one worker and two gave different runs');
    console.log(
      `Alidade, ${COMPARED_RUNS} two-year runs: ${short(one.seconds)} s on one worker, and ${short(two.seconds)} s on two, which is ${short(one.seconds / two.seconds)} times as fast`,
    );
    console.log(
      `Alidade, ${MANY_RUNS} two-year runs on two workers: ${short((await timeStudy(client, MANY_RUNS)).seconds)} s`,
    );
  });
}
