import { vec3 } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { positionOf, sigmasOf } from '../support/orbits.ts';
import { l2Scenario, STATIONS } from '../support/scenarios.ts';

const { api } = useInstance();
beforeAll(async () => {
  for (const [name, station] of Object.entries(STATIONS)) await api.put(`/v1/stations/${name}`, station);
});

const NOISE = [{ type: 'acceleration', frame: 'GCRF', sigmaMps2: [6e-9, 6e-9, 6e-9], correlationS: 86400 }];

async function load(name, deltaVMps, processNoise = NOISE) {
  const { spacecraft, tdm, apriori, ...scenario } = l2Scenario(name, deltaVMps);
  await api.put(`/v1/spacecraft/${name}`, { ...spacecraft, forceModel: { ...spacecraft.forceModel, processNoise } });
  await api.post(`/v1/spacecraft/${name}/tracking`, tdm);
  const input = { apriori: await api.uploadOrbit(name, apriori()), stop: scenario.stop, method: 'filter' };
  const fit = (more) => api.run('orbit.determine', name, { ...input, ...more });
  const expectNearTruth = async ({ orbit }) => {
    const [last] = await api.table(`/v1/orbits/${orbit}/ephemeris?start=${scenario.stop}&stop=${scenario.stop}`);
    positionOf(last).forEach((km, i) =>
      expect(Math.abs(km - scenario.finalKm[i])).toBeLessThan(3.5 * sigmasOf(last)[i]),
    );
  };
  return { ...scenario, fit, expectNearTruth };
}

test(
  "the filter's solution is compared with the one before, accepted, and predicted with its noise",
  { tags: ['slow'] },
  async () => {
    const { fit, expectNearTruth, stop } = await load('routine');
    const early = await fit({ stop: '2024-05-08' });
    expect(early.change).toBeUndefined();
    const batch = await fit({ method: 'batch' });
    expect(batch.warnings).toEqual([expect.stringContaining('leaves the process noise out')]);
    await api.run('orbit.accept', 'routine', { orbit: early.orbit, predictionDays: 5 });
    await expectNearTruth({ orbit: (await api.get('/v1/orbits/current?spacecraft=routine')).id });

    const whole = await fit();
    await expectNearTruth(whole);
    expect(whole).toMatchObject({
      rejected: 0,
      warnings: [],
      change: { orbit: early.orbit, at: [{ isPrediction: false }, { epoch: stop, isPrediction: true }] },
    });
    const [ours, before] = await Promise.all(
      [whole.orbit, 'current'].map((id) => api.get(`/v1/orbits/${id}/state?spacecraft=routine&time=${stop}`)),
    );
    expect(vec3.norm(whole.change.at[1].rtnM) / (1000 * vec3.distance(ours.positionKm, before.positionKm))).toBeCloseTo(
      1,
      3,
    );
    expect(whole.change.at[1].sigmas).toBeLessThan(4);
    expect((await fit({ previous: batch.orbit })).change.orbit).toBe(batch.orbit);
    expect(vec3.norm(whole.finalSigmas.gcrfMps)).toBeGreaterThan(1.2 * vec3.norm(batch.finalSigmas.gcrfMps));

    // The smoother knows the middle of the arc better than the filter did then.
    const then = (await api.get(`/v1/fits/${whole.fit}`)).filterSigmas.find(({ epoch }) => epoch > '2024-05-05');
    const [smoothed] = await api.table(`/v1/orbits/${whole.orbit}/ephemeris?start=${then.epoch}&stop=${then.epoch}`);
    expect(1000 * vec3.norm(sigmasOf(smoothed))).toBeLessThan(0.8 * vec3.norm(then.gcrfM));
  },
);

test('the filter finds a burn that nobody announced, and none where there is none', async () => {
  const kick = [0.3, 0.2, -0.1];
  const { fit, expectNearTruth } = await load('kicked', kick);
  const result = await fit({ findManoeuvres: true });
  expect(result.manoeuvres).toMatchObject([
    { unannounced: true, epoch: expect.stringMatching(/^2024-05-0(5T23|6T00)/) },
  ]);
  expect(vec3.distance(result.manoeuvres[0].deltaVMps, kick)).toBeLessThan(0.01);
  await expectNearTruth(result);
  expect((await (await load('calm')).fit({ findManoeuvres: true })).manoeuvres).toEqual([]);
});

test.each(['batch', 'filter'])(
  'the %s corrects a listed off-loading, from its listed value each time',
  async (method) => {
    const { fit, expectNearTruth } = await load(method, [0.03, 0.02, -0.01], []);
    await api.post(
      `/v1/spacecraft/${method}/off-loadings?frame=GCRF&sigmaMps=0.005`,
      'utc,dv1_mps,dv2_mps,dv3_mps\n2024-05-06,0.025,0.015,-0.01',
    );
    const first = await fit({ method });
    await expectNearTruth(first);
    expect(vec3.distance(first.manoeuvres[0].deltaVMps, [0.03, 0.02, -0.01])).toBeLessThan(0.003);
    const again = await fit({ method, apriori: first.orbit, start: first.start });
    expect(again.estimates.slice(-3).map(({ apriori }) => apriori)).toEqual([0.025, 0.015, -0.01]);
  },
);
