// What a day of one spacecraft costs, from its uploads to the products that its rules make, and what a fleet adds.
import { setTimeout as sleep } from 'node:timers/promises';
import type { AlidadeClient } from '@alidade/api/client';
import { DAY } from '@alidade/math';
import { peakMb, withClient } from '../instance.ts';
import { short } from '../timing.ts';
import { timeReading } from './history.ts';
import { ALTIMETER_SENSORS, geostationary, ORBIT_RULES, pointed, SMALL_SENSORS, tracked } from './missions.ts';
import type { Send } from './missions.ts';
import { combine, cpuSeconds, metric, sum } from './usage.ts';
import type { Amounts } from './usage.ts';

const FLEET = 1000;
const HISTORY_DAYS = Number(process.env.ALIDADE_BENCH_DAYS ?? 10);
const LONG_HISTORY_DAYS = [10, Number(process.env.ALIDADE_BENCH_DAYS ?? 100)];
const MEASURED_DAYS = 3;
const IDLE_S = 5;
/** A hundredth of the sum is not worth a place in the line. */
const LEAST_SHARE = 0.01;

function listed(amounts: Amounts, factor: number, unit: string): string {
  const parts = Object.entries(amounts)
    .filter(([, amount]) => amount >= LEAST_SHARE * sum(amounts))
    .sort(([, a], [, b]) => b - a);
  return `${short(factor * sum(amounts))} ${unit} (${parts.map(([name, amount]) => `${name} ${short(factor * amount)}`).join(', ')})`;
}

class Rig {
  /** Per second. It is taken off each day, since the spacecraft of an installation share it. */
  private idle: Amounts = {};

  constructor(
    readonly client: AlidadeClient,
    readonly pid: number,
  ) {}

  async settled(sc: string): Promise<void> {
    while (!(await this.client.get('/v1/spacecraft/{sc}/automation', { sc, wait: 300 })).settled);
  }

  async measureIdle(title: string): Promise<void> {
    await sleep(1000 * IDLE_S);
    const before = cpuSeconds(this.pid);
    await sleep(1000 * IDLE_S);
    this.idle = combine({}, 1 / IDLE_S, combine(cpuSeconds(this.pid), -1, before));
    console.log(`${title}: ${listed(this.idle, 100, '% of a core')}`);
  }

  /** Sends a span in equal uploads, each once the rules have dealt with the one before. */
  async fly(sc: string, send: Send, [fromS, untilS]: [number, number], uploads: number): Promise<void> {
    const stepS = (untilS - fromS) / uploads;
    for (let k = 0; k < uploads; k++) {
      await send(fromS + k * stepS, fromS + (k + 1) * stepS);
      await this.settled(sc);
    }
  }

  async measure(title: string, sc: string, send: Send, span: [number, number], uploads: number): Promise<void> {
    const names = ['stored_bytes', 'ingested_bytes_total', 'jobs_ended_total'];
    const counts = (): Promise<Amounts[]> => Promise.all(names.map((name) => metric(this.client, `alidade_${name}`)));
    const before = await counts();
    const [cpuBefore, begun] = [cpuSeconds(this.pid), performance.now()];
    await this.fly(sc, send, span, uploads);
    const cpu = combine(combine(cpuSeconds(this.pid), -1, cpuBefore), (begun - performance.now()) / 1000, this.idle);
    const [stored, sent, jobs] = (await counts()).map((after, i) => combine(after, -1, before[i]));
    const { items: alerts } = await this.client.get('/v1/alerts', { spacecraft: sc, state: 'active' });
    const faults = alerts.filter(({ severity }) => severity === 'critical').map(({ message }) => message);
    if (sum(jobs) < uploads || faults.length > 0)
      throw new Error(`${title} went wrong, so its cost says nothing: ${faults.join('; ')}`);
    const perDay = DAY / (span[1] - span[0]);
    console.log(
      `${title}, for each day: ${perDay * uploads} uploads of ${short(1e-6 * perDay * sum(sent))} MB together, ${perDay * sum(jobs)} jobs`,
    );
    console.log(`  stored: ${listed(stored, 1e-6 * perDay, 'MB')}`);
    console.log(`  processor: ${listed(cpu, perDay, 's')}`);
    console.log(`  the largest computing process so far: ${short(peakMb(this.pid, /compute\.js/) ?? NaN)} MB`);
  }
}

const onRig = (name: string, work: (rig: Rig) => Promise<void>) => (folder: string) =>
  withClient(`${folder}/${name}`, 1, (client, { pid }) => work(new Rig(client, pid)));

const day = (number: number): [number, number] => [(number - 1) * DAY, number * DAY];

export const benchTrackedDay = onRig('tracked', async (rig) => {
  const send = await tracked(rig.client, 'low', HISTORY_DAYS);
  await rig.fly('low', send, [0, 2 * DAY], 8);
  await rig.measureIdle('Idle');
  await rig.measure('Tracking only, on day 3', 'low', send, day(3), 4);
  await rig.fly('low', send, [3 * DAY, (HISTORY_DAYS - 1) * DAY], 4 * (HISTORY_DAYS - 4));
  await rig.measure(`Tracking only, on day ${HISTORY_DAYS}`, 'low', send, day(HISTORY_DAYS), 4);
});

/** Each of the day's four fits adds a piece. */
export const benchLongHistory = onRig('history', async (rig) => {
  const send = await geostationary(rig.client, 'high', Math.max(...LONG_HISTORY_DAYS));
  await send(0, DAY);
  await rig.settled('high');
  await rig.measureIdle('Idle');
  let done = 1;
  for (const days of LONG_HISTORY_DAYS) {
    const from = days - MEASURED_DAYS;
    await rig.fly('high', send, [done * DAY, from * DAY], 4 * (from - done));
    await rig.measure(`Up to day ${days}`, 'high', send, [from * DAY, days * DAY], 4 * MEASURED_DAYS);
    await timeReading(rig.client, 'high', days);
    done = days;
  }
});

export const benchLeanDay = onRig('lean', async (rig) => {
  const send = await tracked(rig.client, 'low', 5, 3);
  await rig.fly('low', send, [0, 2 * DAY], 2);
  await rig.measureIdle('Idle');
  await rig.measure(
    'Tracking only, with one fit a day and three days of prediction',
    'low',
    send,
    [2 * DAY, 5 * DAY],
    3,
  );
});

export const benchPointedDay = onRig('pointed', async (rig) => {
  const windowS = DAY / 4;
  const small = await pointed(rig.client, 'small', SMALL_SENSORS, { durationS: 2 * DAY, windowS });
  await rig.fly('small', small, [0, windowS], 1);
  await rig.measureIdle('Idle');
  await rig.measure('A small satellite', 'small', small, [windowS, windowS + DAY], 4);
});

export const benchAltimeterDay = onRig('altimeter', async (rig) => {
  const windowS = DAY / 4;
  const send = await pointed(rig.client, 'altimeter', ALTIMETER_SENSORS, { durationS: windowS, windowS });
  await rig.measureIdle('Idle');
  await rig.measure('The altimeter, from six hours', 'altimeter', send, [0, windowS], 1);
});

export const benchFleet = onRig('fleet', async (rig) => {
  const { client } = rig;
  const send = await tracked(client, 'low', 3);
  await rig.fly('low', send, [0, 2 * DAY], 8);
  const names = Array.from({ length: FLEET - 1 }, (_, k) => `other-${k}`);
  for (const sc of names) await client.put('/v1/spacecraft/{sc}', { sc }, {});
  for (const sc of names) await client.put('/v1/spacecraft/{sc}/rules', { sc }, ORBIT_RULES);
  for (const sc of names.slice(-10)) await rig.settled(sc);
  await rig.measureIdle(`Idle, with ${FLEET} spacecraft that have rules`);
  await rig.measure('Tracking only, on day 3, among them', 'low', send, day(3), 4);
});
