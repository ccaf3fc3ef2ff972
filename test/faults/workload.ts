// A round of work is one new spacecraft at L2 and one in a low orbit, with their uploads and jobs.
import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { demosatScenario, l2Scenario, LOW_ORBIT } from '../support/scenarios.ts';

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const from = ($job) => ({ $job, field: 'orbit' });

/** Variants differ in every number that comes out. */
export function variantOf(n) {
  const near = demosatScenario(500 + 10 * n, (tracker, t) => tracker === 0 && t % 100 < 5 + n);
  const third = Math.floor(near.packets.length / 3);
  return {
    n,
    far: l2Scenario('far', [1e-5 * (n + 1), 0, 0]),
    near,
    // They overlap, and the later one comes first.
    dumps: [near.packets.slice(third), near.packets.slice(0, 2 * third)].map((packets) => Buffer.concat(packets)),
  };
}

/** Gives what was acknowledged, once every job has ended. */
export async function runRound(api, name, variant) {
  const round = { name, variant, uploads: [], jobs: {} };
  const [far, near] = ['far', 'near'].map((which) => `${name}-${which}`);
  const upload = async (spacecraft, kind, file) => {
    const { id } = await api.post(`/v1/spacecraft/${spacecraft}/${kind}`, file);
    round.uploads.push({ id, kind, sha256: sha256(file) });
    return id;
  };
  const ended = async (key, id) => (round.jobs[key] = await api.ended(id));
  const run = async (key, type, spacecraft, input) => {
    const headers = { 'idempotency-key': `${name}-${key}` };
    await ended(key, (await api.post('/v1/jobs', { type, spacecraft, input }, headers)).id);
  };

  const orbits = async () => {
    await api.put(`/v1/spacecraft/${far}`, variant.far.spacecraft);
    await upload(far, 'tracking', variant.far.tdm);
    const apriori = await upload(far, 'orbits', variant.far.apriori());
    const study = { tracking: { stations: ['SOUTH'] }, initialSigmas: { positionM: 1e3, velocityMps: 0.01 } };
    const jobs = [
      { name: 'fit', type: 'orbit.determine', input: { apriori } },
      { name: 'accept', type: 'orbit.accept', input: { orbit: from('fit') } },
      { name: 'burn', type: 'manoeuvre.station-keeping', input: { orbit: from('accept'), epoch: variant.far.stop } },
      {
        name: 'study',
        type: 'manoeuvre.station-keeping-study',
        input: { orbit: from('fit'), ...study, days: 20, intervalDays: 1, firstBurnDay: 18, runs: 9, seed: variant.n },
      },
    ];
    const chain = await api.post('/v1/job-chains', { spacecraft: far, jobs }, { 'idempotency-key': name });
    for (const job of chain.jobs) await ended(job.name, job.id);
  };
  const pointing = async () => {
    for (const dump of variant.dumps) await upload(near, 'telemetry', dump);
    await run('attitude', 'pointing.reconstruct', near, { chunkS: 120 });
  };
  const prediction = async () => {
    const orbit = await upload(near, 'orbits', LOW_ORBIT);
    await run('prediction', 'orbit.propagate', near, { orbit, stop: `2020-01-${15 + variant.n}` });
  };
  await api.put(`/v1/spacecraft/${near}`, variant.near.spacecraft);
  await api.put(`/v1/spacecraft/${near}/packet-definition`, variant.near.xtce);
  await Promise.all([orbits(), pointing(), prediction()]);
  for (const [key, job] of Object.entries(round.jobs))
    expect(job.state, `${name} ${key}: ${JSON.stringify(job.error)}`).toBe('succeeded');
  return round;
}

/** All of a round's numbers, as it is served: the stored inputs, and the products. */
export async function numbersOf(api, { name, jobs }) {
  const result = (key) => jobs[key].result;
  const paths = {
    tracking: `/v1/spacecraft/${name}-far/tracking`,
    tracker: `/v1/spacecraft/${name}-near/parameters/ST1_QX`,
    gyro: `/v1/spacecraft/${name}-near/parameters/GYRO_A_0`,
    fit: `/v1/orbits/${result('fit').orbit}/ephemeris?step=21600`,
    residuals: `/v1/fits/${result('fit').fit}/residuals`,
    current: `/v1/orbits/current/ephemeris?spacecraft=${name}-far&step=86400`,
    study: `/v1/studies/${result('study').study}/runs`,
    attitude: `/v1/pointing/${result('attitude').product}/attitude?step=1`,
    prediction: `/v1/orbits/${result('prediction').orbit}/ephemeris?step=21600`,
  };
  const numbers = { burn: result('burn').deltaVMps };
  for (const [key, path] of Object.entries(paths)) {
    // A message says when it was written, and for whom.
    const table = String(await api.get(path))
      .replace(/^CREATION_DATE.*/m, '')
      .replaceAll(name, '');
    expect(table.split('\n').length, path).toBeGreaterThan(9);
    numbers[key] = sha256(table);
  }
  return numbers;
}
