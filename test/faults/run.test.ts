// Uploads and jobs keep flowing while things break. ALIDADE_FAULT_SEED chooses the faults, and ALIDADE_FAULTS their number.
import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '@alidade/math';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { eventually } from '../support/instance.ts';
import { LOW_ORBIT, STATIONS } from '../support/scenarios.ts';
import { startCluster } from './cluster.ts';
import { CUT, FAULTS } from './faults.ts';
import { patientClient } from './patient-client.ts';
import { numbersOf, runRound, sha256, variantOf } from './workload.ts';

const SEED = Number(process.env.ALIDADE_FAULT_SEED ?? 1);
const KINDS = Object.keys(FAULTS);
const TRIES = 'attempt - interruptions - waits';
let cluster;

beforeAll(async () => {
  cluster = await startCluster();
  const api = patientClient(cluster);
  for (const [name, station] of Object.entries(STATIONS)) await api.put(`/v1/stations/${name}`, station);
  await api.put(`/v1/spacecraft/${CUT}`, {});
});
afterAll(() => cluster?.stop());

/** Each kind as often as any other, in a random order. */
function plan(count, random) {
  const kinds = Array.from({ length: count }, (_, i) => ({ kind: KINDS[i % KINDS.length], order: random.uniform() }));
  return kinds.sort((a, b) => a.order - b.order).map(({ kind }) => kind);
}

async function strike(kinds, variant, isOver) {
  for (const [index, kind] of kinds.entries()) {
    if (isOver()) return;
    const random = seededRandom(SEED, index + 1);
    const pick = (list) => list[Math.floor(random.uniform() * list.length)];
    await sleep(400 * random.uniform());
    // A job whose process is lost four times is meant to fail, which the last test shows.
    const nearTheEnd = `SELECT id FROM jobs WHERE state IN ('queued', 'running') AND ${TRIES} >= 3`;
    await eventually(async () => expect(await cluster.query(nearTheEnd)).toEqual([]));
    if (kinds.length > KINDS.length && index % 20 === 0) console.log(`fault ${index + 1} of ${kinds.length}`);
    await FAULTS[kind]({ cluster, random, pick, variant })
      .then(cluster.recovered)
      .catch((error) => {
        throw new Error(`seed ${SEED}, fault ${index + 1} (${kind})`, { cause: error });
      });
  }
}

const productsOf = async ({ jobs }) => {
  const sql = 'SELECT array(SELECT kind FROM products WHERE job_id = $1 ORDER BY kind) AS kinds';
  const entries = Object.entries(jobs).map(async ([key, { id }]) => [key, (await cluster.query(sql, [id]))[0].kinds]);
  return Object.fromEntries(await Promise.all(entries));
};

async function expectNothingLost(api, round, quiet) {
  for (const { id, kind, sha256: sent } of round.uploads) {
    expect(await api.get(`/v1/uploads/${id}`)).toMatchObject({ sha256: sent, withdrawn: false });
    if (kind !== 'telemetry') expect(sha256(await api.get(`/v1/uploads/${id}/content`))).toBe(sent);
  }
  for (const job of Object.values(round.jobs)) expect(await api.get(`/v1/jobs/${job.id}`)).toEqual(job);
  expect(await productsOf(round), round.name).toEqual(quiet.products);
  expect(await numbersOf(api, round), round.name).toEqual(quiet.numbers);
}

async function expectTidy(prefix, rounds) {
  const jobs = await cluster.query(
    `SELECT id, (SELECT count(*)::integer FROM events WHERE subject = jobs.id AND type = 'job.succeeded') AS ends
     FROM jobs WHERE spacecraft LIKE $1 ORDER BY id`,
    [`${prefix}-%`],
  );
  // No job was made twice, and no part is left.
  const accepted = rounds.flatMap((round) => Object.values(round.jobs).map(({ id }) => id)).sort();
  expect(jobs).toEqual(accepted.map((id) => ({ id, ends: 1 })));
  const counts = `SELECT (SELECT max(seq) - count(*) FROM events)::integer AS "holesInEvents",
                    (SELECT count(*) FROM uploads WHERE spacecraft = $1)::integer AS "cutUploads",
                    (SELECT count(*) FROM packet_chunks WHERE spacecraft = $1)::integer AS "cutPackets"`;
  expect(await cluster.query(counts, [CUT])).toEqual([{ holesInEvents: 0, cutUploads: 0, cutPackets: 0 }]);
  expect(cluster.logs().filter(({ level }) => level >= 50)).toEqual([]);
}

async function faultRun(count, { variants: variantCount, flows }) {
  const api = patientClient(cluster);
  const variants = Array.from({ length: variantCount }, (_, n) => variantOf(n));
  const quiet = [];
  for (const variant of variants) {
    const round = await runRound(api, `quiet${count}-${variant.n}`, variant);
    quiet.push({ products: await productsOf(round), numbers: await numbersOf(api, round) });
    for (const kinds of Object.values(quiet.at(-1).products)) expect(kinds.length).toBeGreaterThan(0);
    const sql = 'SELECT name FROM jobs WHERE id = ANY($1) AND waits > 0';
    expect(await cluster.query(sql, [[round.jobs.study.id, round.jobs.attitude.id]]), 'fanned out').toHaveLength(2);
  }

  const [prefix, rounds] = [`run${count}`, []];
  let [started, isOver] = [0, false];
  const flow = async () => {
    while (!isOver) {
      const n = started++;
      // Or else the chunks of the quiet run would be used again. Any of these rows may be deleted.
      await eventually(() => cluster.query('DELETE FROM kept_outputs'));
      rounds.push(await runRound(api, `${prefix}-${n}`, variants[n % variants.length]));
    }
  };
  const work = [
    ...Array.from({ length: flows }, flow),
    strike(plan(count, seededRandom(SEED)), variants[0], () => isOver),
  ];
  const outcomes = await Promise.allSettled(work.map((each) => each.finally(() => (isOver = true))));
  for (const { reason } of outcomes.toReversed()) if (reason) throw reason;

  for (const round of rounds) await expectNothingLost(api, round, quiet[round.variant.n]);
  await expectTidy(prefix, rounds);
  const [jobs] = await cluster.query(
    `SELECT count(*)::integer AS jobs, count(*) FILTER (WHERE attempt - waits > 1)::integer AS "jobsRunAgain"
     FROM jobs WHERE spacecraft LIKE $1`,
    [`${prefix}-%`],
  );
  const uploads = rounds.flatMap((round) => round.uploads).length;
  console.log(JSON.stringify({ seed: SEED, faults: count, uploads, ...jobs, ...api.counts }));
}

test('one fault of each kind loses nothing', { timeout: 600_000 }, () =>
  faultRun(KINDS.length, { variants: 1, flows: 1 }),
);

test('many faults lose nothing', { tags: ['slow'], timeout: 0 }, () =>
  faultRun(Number(process.env.ALIDADE_FAULTS ?? 20 * KINDS.length), { variants: 4, flows: 2 }),
);

test(
  'a job that crashes its worker fails after four tries, and takes no other with it',
  { tags: ['slow'], timeout: 600_000 },
  async () => {
    const api = patientClient(cluster);
    await cluster.processes['orbit worker'].stop();
    await cluster.processes.orbit.stop();
    await cluster.start('orbit', { ALIDADE_WORKERS: '2' });
    await api.put('/v1/spacecraft/crash', {});
    const { id: orbit } = await api.post('/v1/spacecraft/crash/orbits', LOW_ORBIT);
    const submit = async (stop) =>
      (await api.post('/v1/jobs', { type: 'orbit.propagate', spacecraft: 'crash', input: { orbit, stop } })).id;
    const [culprit, bystander, behind] = [
      await submit('2022-06-01'),
      await submit('2020-09-01'),
      await submit('2020-01-02'),
    ];

    for (let attempts = 1; attempts <= 4; attempts++) {
      await eventually(async () =>
        expect(await api.get(`/v1/jobs/${culprit}`)).toMatchObject({ attempts, state: 'running' }),
      );
      await cluster.processes.orbit.stop('SIGKILL');
      await cluster.start('orbit', { ALIDADE_WORKERS: '2' });
    }
    expect(await Promise.all([culprit, bystander, behind].map(api.ended))).toMatchObject([
      { state: 'failed', error: { type: 'urn:alidade:problem:worker-crashed' } },
      { state: 'succeeded', attempts: expect.toSatisfy((attempts) => attempts > 1) },
      { state: 'succeeded' },
    ]);
  },
);
