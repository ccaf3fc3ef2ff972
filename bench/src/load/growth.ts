// The usual size of each kind of work and ten times that: how the time grows, and the memory of the API's process.
import { join } from 'node:path';
import type { Spacecraft } from '@alidade/api';
import { addSeconds } from '@alidade/astro';
import { exampleFile } from '@alidade/cli/examples';
import { DAY, seededRandom } from '@alidade/math';
import { nadirPointing, simulatePackets, simulateTdm } from '@alidade/simulator';
import { propagate } from '@alidade/trajectory';
import { sky, STATIONS } from '../cases.ts';
import { peakMb, send, withClient } from '../instance.ts';
import type { Running } from '../instance.ts';
import { CONFIGURATION, COPIES, repeatedFile, XTCE } from '../jpss1.ts';
import { afterDays, inLowOrbit, inOrbit, LOW_ORBIT, NOISE, START } from '../low-orbit.ts';
import { denseTracking } from '../rest.ts';
import { cpuSeconds, sum } from '../scale/usage.ts';
import { elapsedMs, short } from '../timing.ts';

/** Prepares work of so many times the usual size. The instance is then started again, so that this does not count in its memory. */
type Case = (running: Running, factor: number) => Promise<(running: Running, repeat: number) => Promise<unknown>>;

const REPEATS = { 1: 3, 10: 2 };

/** Each repeat goes to a new spacecraft, so that nothing is a duplicate. */
async function uploading(
  { client }: Running,
  kind: string,
  file: Uint8Array | string,
  configure = (sc: string): Promise<unknown> => client.put('/v1/spacecraft/{sc}', { sc }, {}),
): ReturnType<Case> {
  const names = Array.from({ length: REPEATS[1] }, (_, n) => `${kind}-${file.length}-${n}`);
  for (const sc of names) await configure(sc);
  const bytes = typeof file === 'string' ? Buffer.from(file) : file;
  return (running, repeat) => send(running, `/v1/spacecraft/${names[repeat]}/${kind}`, bytes);
}

/** A TDM with its segments again in each of the years that follow. */
function yearAfterYear(tdm: string, years: number): string {
  const start = tdm.indexOf('META_START');
  const later = (_: unknown, n: number): string =>
    tdm.slice(start).replace(/\b\d{4}(?=-\d\d-)/g, (year) => `${Number(year) + n}`);
  return tdm.slice(0, start) + Array.from({ length: years }, later).join('');
}

async function predicted({ client }: Running, days: number): Promise<string> {
  const input = { orbit: await inLowOrbit(client, 'low'), stop: afterDays(days) };
  return (await client.run('orbit.propagate', 'low', input)).orbit;
}

async function withTelemetry({ client }: Running, hours: number): Promise<string> {
  const [sc, text, random] = [`demosat-${hours}`, exampleFile('demosat', 'spacecraft.json'), seededRandom(1)];
  const [first, second, gyro] = (JSON.parse(text) as Required<Spacecraft>).sensors;
  const plan = { start: START, durationS: 3600 * hours, truth: nadirPointing(random), trackers: [first, second], gyro };
  const packets = simulatePackets(plan as Parameters<typeof simulatePackets>[0], random);
  await client.put('/v1/spacecraft/{sc}', { sc }, text);
  await client.put('/v1/spacecraft/{sc}/packet-definition', { sc }, exampleFile('demosat', 'packets.xtce.xml'));
  await client.post('/v1/spacecraft/{sc}/telemetry', { sc }, Buffer.concat(packets));
  return sc;
}

const FILES: Record<string, Case> = {
  'upload 51 MB of packets': (running, factor) =>
    uploading(running, 'telemetry', repeatedFile(factor * COPIES), async (sc) => {
      await running.client.put('/v1/spacecraft/{sc}', { sc }, CONFIGURATION);
      await running.client.put('/v1/spacecraft/{sc}/packet-definition', { sc }, XTCE);
    }),

  'upload a TDM of 100,000 measurements': (running, factor) =>
    uploading(running, 'tracking', yearAfterYear(denseTracking(1e5), factor)),

  async 'download that tracking'({ client }, factor) {
    const sc = `tracked-${factor}`;
    await client.put('/v1/spacecraft/{sc}', { sc }, {});
    await client.post('/v1/spacecraft/{sc}/tracking', { sc }, yearAfterYear(denseTracking(1e5), factor));
    return (running) => send(running, `/v1/spacecraft/${sc}/tracking`);
  },

  async 'upload an OEM of a week at 10 s'(running, factor) {
    const query = { id: await predicted(running, 7 * factor), step: 10, format: 'oem' } as const;
    const answer = await running.client.download('/v1/orbits/{id}/ephemeris', query);
    return uploading(running, 'orbits', Buffer.from(await answer.arrayBuffer()));
  },
};

const lines = (count: number, line: (k: number) => string): string =>
  Array.from({ length: count }, (_, k) => `${line(k)}\n`).join('');

const CHANNELS = ['a', 'b', 'c', 'd'];
const SAMPLED = {
  sampleMappings: {
    all: { time: { column: 'time', scale: 'UTC' }, parameters: CHANNELS.map((column) => ({ name: column, column })) },
  },
} satisfies Spacecraft;

function sampleTable(rows: number): string {
  const random = seededRandom(1);
  const row = (k: number): string =>
    [new Date(1.7e12 + 100 * k).toISOString(), ...CHANNELS.map(() => random.uniform().toFixed(9))].join();
  return `time,${CHANNELS.join()}\n${lines(rows, row)}`;
}

const TABLES: Record<string, Case> = {
  'upload 150,000 rows of samples as CSV': (running, factor) =>
    uploading(running, 'samples', sampleTable(150_000 * factor), (sc) =>
      running.client.put('/v1/spacecraft/{sc}', { sc }, SAMPLED),
    ),

  async 'fetch that file again'({ client }, factor) {
    const sc = `fetched-${factor}`;
    await client.put('/v1/spacecraft/{sc}', { sc }, SAMPLED);
    const { id } = await client.post('/v1/spacecraft/{sc}/samples', { sc }, sampleTable(150_000 * factor));
    return (running) => send(running, `/v1/uploads/${id}/content`);
  },

  async 'store a catalogue of 100,000 stars'({ client }, factor) {
    const [sc, random] = [`starry-${factor}`, seededRandom(1)];
    const star = (k: number): string => `${k},${360 * random.uniform()},${180 * random.uniform() - 90},6`;
    const file = Buffer.from(`id,ra_deg,dec_deg,mag\n${lines(100_000 * factor, star)}`);
    await client.put('/v1/spacecraft/{sc}', { sc }, {});
    return (running) => running.client.put('/v1/spacecraft/{sc}/star-catalogue', { sc }, file);
  },

  async 'download a week of a low orbit at 10 s as Parquet'(running, factor) {
    const orbit = await predicted(running, 7 * factor);
    return (running) => send(running, `/v1/orbits/${orbit}/ephemeris?step=10&format=parquet`);
  },
};

/** The first guess is off by so many metres on each axis, and a thousandth of that in m/s. */
const fitting =
  (offM: number): Case =>
  async ({ client }, factor) => {
    const sc = `fitted-${offM}-${factor}`;
    for (const { name, document } of STATIONS) await client.put('/v1/stations/{name}', { name }, document);
    const state = LOW_ORBIT.state.map((value, i) => value + (i < 3 ? offM : offM / 1000));
    const apriori = await inOrbit(client, sc, { ...LOW_ORBIT, state }, {});
    const { trajectory } = propagate(LOW_ORBIT, addSeconds(START, 2 * factor * DAY), sky, { dense: true });
    const stations = STATIONS.map((station) => ({ ...station, minElevation: 0.2, rangeBiasM: 0 }));
    const campaign = { spacecraft: sc, stations, intervalS: 2, dailyS: DAY, ...NOISE };
    await client.post('/v1/spacecraft/{sc}/tracking', { sc }, simulateTdm(trajectory, campaign, seededRandom(1), sky));
    return (running) => running.client.run('orbit.determine', sc, { apriori });
  };

const SPANS: Record<string, Case> = {
  'fit two days of a low orbit': fitting(0),
  'fit them from a first guess that is 170 m and 0.17 m/s off': fitting(100),

  'predict a week of it': (_, factor) => Promise.resolve((running) => predicted(running, 7 * factor)),

  async 'download that week at 10 s'(running, factor) {
    const orbit = await predicted(running, 7 * factor);
    return (running) => send(running, `/v1/orbits/${orbit}/ephemeris?step=10`);
  },

  async 'reconstruct two hours of attitude, and download it'(running, factor) {
    const sc = await withTelemetry(running, 2 * factor);
    return async (running, repeat) => {
      // Another length gives other chunks, so none is used again.
      const { product } = await running.client.run('pointing.reconstruct', sc, { chunkS: 3600 + repeat });
      await send(running, `/v1/pointing/${product}/attitude`);
    };
  },
};

type Usage = Record<'seconds' | 'cpuS' | 'apiMb', number>;

/** The least times of the repeats. Processor time is that of all the instance's processes, its stores included. */
async function measure(running: Running, work: Awaited<ReturnType<Case>>, repeats: number): Promise<Usage> {
  let [seconds, cpuS] = [Infinity, Infinity];
  for (let repeat = 0; repeat < repeats; repeat++) {
    const before = sum(cpuSeconds(running.pid));
    seconds = Math.min(seconds, (await elapsedMs(() => work(running, repeat))) / 1000);
    cpuS = Math.min(cpuS, sum(cpuSeconds(running.pid)) - before);
  }
  return { seconds, cpuS, apiMb: peakMb(running.pid, /alidade\.js/) ?? NaN };
}

async function compare(folder: string, cases: Record<string, Case>): Promise<void> {
  for (const [name, prepare] of Object.entries(cases)) {
    const works = await withClient(folder, 1, async (_, running) => [
      await prepare(running, 1),
      await prepare(running, 10),
    ]);
    await withClient(folder, 1, async (_, running) => {
      const usual = await measure(running, works[0], REPEATS[1]);
      const more = await measure(running, works[1], REPEATS[10]);
      const both = (key: keyof Usage): string => `${short(usual[key])}, then ${short(more[key])}`;
      console.log(`To ${name}, and then ten times as much:`);
      console.log(`  seconds: ${both('seconds')}, ${short(more.seconds / usual.seconds)} times as many`);
      console.log(`  processor seconds: ${both('cpuS')}, ${short(more.cpuS / usual.cpuS)} times as many`);
      console.log(`  the API's peak memory in MB: ${both('apiMb')}`);
    });
  }
}

export const benchLargeFiles = (folder: string): Promise<void> => compare(join(folder, 'files'), FILES);
export const benchLargeTables = (folder: string): Promise<void> => compare(join(folder, 'tables'), TABLES);
export const benchLongSpans = (folder: string): Promise<void> => compare(join(folder, 'spans'), SPANS);
