import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '@alidade/cli/servers';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { Client } from '../support/client.ts';
import {
  ADMIN_TOKEN,
  command,
  eventually,
  listening,
  ROOT,
  scratchFolder,
  sql,
  useInstance,
} from '../support/instance.ts';
import { opm } from '../support/orbits.ts';
import { demosatScenario, LOW_ORBIT, submitLongJob } from '../support/scenarios.ts';

const shared = useInstance();
const { api } = shared;
const FOLDER = join(ROOT, 'infra/prometheus');
const [SYSTEM, PROCESS] = parse(readFileSync(join(FOLDER, 'prometheus.yml'), 'utf8')).scrape_configs.map(
  (job) => job.metrics_path,
);

/** The sum of a metric's samples that have some labels; undefined if it has none. */
async function scrape(client, path = SYSTEM) {
  const samples = [...(await client.get(path)).matchAll(/^(\w+)(\{.*\})? (\S+)$/gm)];
  return (name, labels = {}) => {
    const has = (text = '') => Object.entries(labels).every(([key, value]) => text.includes(`${key}="${value}"`));
    const values = samples.filter((sample) => sample[1] === name && has(sample[2])).map((sample) => Number(sample[3]));
    return values.length > 0 ? values.reduce((a, b) => a + b) : undefined;
  };
}

const { spacecraft, packets, xtce } = demosatScenario(4);
const bytes = Buffer.concat(packets);
const epoch = new Date(Date.now() - 3600_000);
let succeeded;
beforeAll(async () => {
  await api.put('/v1/spacecraft/near', spacecraft);
  await api.put('/v1/spacecraft/near/packet-definition', xtce);
  for (let i = 0; i < 2; i++) await api.post('/v1/spacecraft/near/telemetry', bytes);
  await api.put('/v1/spacecraft/far', {});
  const given = await api.uploadOrbit('far', opm({ epoch: epoch.toISOString(), state: [42164, 0, 0, 0, 3.07, 0] }));
  await api.put('/v1/spacecraft/far/current-orbit', { orbit: given });
  const low = await api.uploadOrbit('near', LOW_ORBIT);
  succeeded = await api.ended(await api.submit('orbit.propagate', 'near', { orbit: low, stop: '2020-01-01T01:00:00' }));
  await api.failure('pointing.reconstruct', 'far');
  await sql(
    shared.stores.DATABASE_URL,
    "INSERT INTO alerts (id, spacecraft, kind, key, message) VALUES ('a', 'far', 'burn-overdue', '', '')",
  );
});

test('the figures are those of what was sent and run, however often and wherever they are scraped', async () => {
  for (const value of [...(await Promise.all([scrape(api), scrape(api)])), await scrape(api)]) {
    const telemetry = { spacecraft: 'near', kind: 'telemetry' };
    expect(value('alidade_uploads_total', telemetry)).toBe(2);
    expect(value('alidade_ingested_bytes_total', telemetry)).toBe(2 * bytes.length);
    expect(value('alidade_ingested_records_total', telemetry)).toBe(packets.length);
    expect(value('alidade_jobs_ended_total', { service: 'pointing', state: 'failed' })).toBe(1);
    expect(value('alidade_jobs_ended_total')).toBe(2);
    const tookS = (Date.parse(succeeded.endedAt) - Date.parse(succeeded.startedAt)) / 1000;
    expect(value('alidade_job_duration_seconds_sum', { type: 'orbit.propagate' })).toBeCloseTo(tookS, 2);
    for (const le of [0.25, 1, 4, 3600])
      expect(value('alidade_job_duration_seconds_bucket', { le })).toBe(
        value('alidade_job_duration_seconds_sum') <= le ? 1 : 0,
      );
    expect(value('alidade_alerts', { spacecraft: 'far', severity: 'critical', state: 'open' })).toBe(1);
    expect([value('alidade_queue_depth'), value('alidade_queue_served', { service: 'orbit' })]).toEqual([0, 1]);
  }
  const [before, value, after] = [Date.now(), await scrape(api), Date.now()];
  const agedAt = epoch.getTime() + 1000 * value('alidade_current_orbit_age_seconds', { spacecraft: 'far' });
  expect(agedAt).toSatisfy((at) => at > before - 1 && at < after + 1);
  expect(value('alidade_current_orbit_age_seconds', { spacecraft: 'near' })).toBeUndefined();
});

test('a queue shows what runs, what is ready and since when, and what waits for others', async () => {
  const running = [await submitLongJob(api), await submitLongJob(api)];
  await eventually(async () => expect((await scrape(api))('alidade_queue_depth', { state: 'running' })).toBe(2));
  const ready = await submitLongJob(api);
  const next = await api.post('/v1/jobs', { type: 'orbit.refresh', spacecraft: 'slow', after: [ready] });
  const age = "UPDATE jobs SET created_at = created_at - $2 * interval '1 h' WHERE id = $1";
  await sql(shared.stores.DATABASE_URL, age, [ready, 1]);
  await sql(shared.stores.DATABASE_URL, age, [next.id, 5]);
  const value = await scrape(api);
  for (const id of [ready, ...running]) await api.post(`/v1/jobs/${id}/cancel`);
  const queue = { service: 'orbit', unit: 'job' };
  expect(['queued', 'running', 'waiting'].map((state) => value('alidade_queue_depth', { ...queue, state }))).toEqual([
    1, 2, 1,
  ]);
  expect(Math.floor(value('alidade_queue_age_seconds', queue) / 3600)).toBe(1);
});

test('they need a token, and a limited one sees only its own spacecraft', async () => {
  for (const path of [SYSTEM, PROCESS]) expect((await api.as(undefined).refusal('GET', path)).status).toBe(401);
  const limited = api.as((await api.post('/v1/tokens', { name: 'far', role: 'reader', spacecraft: ['far'] })).token);
  expect(await limited.get(SYSTEM)).not.toMatch(/"near"|"slow"|orbit\.propagate|alidade_stored_bytes/);
  const value = await scrape(limited);
  expect([value('alidade_jobs_ended_total'), value('alidade_uploads_total')]).toEqual([1, 1]);
  expect((await limited.refusal('GET', PROCESS)).status).toBe(403);
});

test('a service in a process of its own counts its own requests, by their routes', async () => {
  const service = command(['serve', 'telemetry'], shared.stores);
  onTestFinished(() => service.stop());
  const apart = new Client(await listening(service), ADMIN_TOKEN);
  await apart.get('/v1/spacecraft/near/parameters');
  await apart.refusal('GET', '/v1/spacecraft/none/parameters');
  await apart.refusal('GET', '/anything/else');
  const value = await scrape(apart, PROCESS);
  const route = '/v1/spacecraft/:sc/parameters';
  const requests = [{}, { route, status: 200 }, { route, status: 404 }, { route: 'unknown' }];
  expect(requests.map((labels) => value('alidade_http_requests_total', labels))).toEqual([3, 1, 1, 1]);
  expect([value('alidade_service_info'), value('alidade_service_info', { service: 'telemetry' })]).toEqual([1, 1]);
});

test('every metric that a rule names is served, with the labels that the rule uses', async () => {
  const served = (await api.get(SYSTEM)) + (await api.get(PROCESS));
  const rules = parse(readFileSync(join(FOLDER, 'rules.yml'), 'utf8')).groups.flatMap((group) => group.rules);
  const named = rules.flatMap(({ expr, annotations }) =>
    [...expr.matchAll(/(alidade_\w+)(\{.*?\})?/g)].map(([, name, selector = '']) => ({
      name,
      labels: `${selector} ${annotations.summary}`.match(/\w+(?==)|(?<=\$labels\.)\w+/g) ?? [],
    })),
  );
  expect(named.length).toBeGreaterThan(10);
  for (const { name, labels } of named)
    expect(served, name).toMatch(
      new RegExp(`^${name}(?=[{ ])${labels.map((label) => `(?=.*\\b${label}=")`).join('')}`, 'm'),
    );
});

test("Prometheus's own tool takes the metrics, the sample and the rules", { tags: ['slow'] }, async () => {
  const packages = { debian: ['prometheus'], conda: 'prometheus', homebrew: 'prometheus' };
  const need = { title: 'promtool', binaries: ['promtool'], folders: ['usr/bin'], packages, accepts: async () => true };
  const { file, env } = await findProgram(need, { say: console.error });
  const cwd = scratchFolder();
  cpSync(FOLDER, cwd, { recursive: true });
  writeFileSync(join(cwd, 'alidade-token'), ADMIN_TOKEN);
  for (const [args, input] of [
    ['check metrics', await api.get(SYSTEM)],
    ['check metrics', await api.get(PROCESS)],
    ['check config prometheus.yml'],
    ['test rules rules.test.yml'],
  ]) {
    const { status, stderr } = spawnSync(file, args.split(' '), { cwd, env, input, encoding: 'utf8' });
    expect(status, `${args}: ${stderr}`).toBe(0);
  }
});
