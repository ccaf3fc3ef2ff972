import { vec3 } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { dataFile, dataText, figure, putStations } from '../support/reference-data.ts';

const { api } = useInstance();
const passes = [
  ...dataText('orbit-oracle/od-l2/tracking.tdm').matchAll(
    /START_TIME = (\S+)\s+STOP_TIME = (\S+)\s+PARTICIPANT_1 = (\S+)/g,
  ),
].map(([, start, stop, station]) => ({ station, start, stop, intervalS: 600 }));
let orbit;

beforeAll(async () => {
  await putStations(api, 'orbit-oracle/od-l2/stations.json');
  await api.put('/v1/spacecraft/l2sat', example('l2sat'));
  orbit = await api.uploadOrbit('l2sat', dataFile('orbit-oracle/od-l2/apriori.opm'));
});

test("od-l2's schedule, without its data, gives the sigmas of Orekit's fit", async () => {
  const { measurements, finalSigmas, estimates, correlations } = await api.run('orbit.covariance', 'l2sat', {
    orbit,
    passes,
  });
  expect(measurements).toBe(1440);
  const { gcrfM, gcrfMps, rtnM, skyM } = finalSigmas;
  const ours = [...gcrfM, rtnM[0], 1000 * vec3.norm(gcrfMps), estimates.at(-1).sigma];
  const orekit = [15.7, 31.5, 182.9, 14.1, 0.0599, 14.1];
  expect(
    figure(
      'od-l2 from its schedule, worst sigma, %',
      100 * Math.max(...ours.map((sigma, i) => Math.abs(sigma / orekit[i] - 1))),
    ),
  ).toBeLessThan(10);

  // Near zero declination, north is what range and Doppler see worst.
  expect(skyM[2]).toBeGreaterThan(4 * skyM[1]);
  for (const sigmas of [rtnM, skyM]) expect(vec3.norm(sigmas)).toBeCloseTo(vec3.norm(gcrfM), 6);
  // Only the difference of the two stations' biases is seen well.
  expect(correlations.at(-1).at(-2)).toBeGreaterThan(0.99);
});

test('a schedule that cannot be flown says so', async () => {
  const noon = { station: 'CEBREROS', start: '2011-03-02T12:00:00', stop: '2011-03-02T13:00:00', intervalS: 600 };
  expect(await api.run('orbit.covariance', 'l2sat', { orbit, passes: [...passes, noon] })).toMatchObject({
    measurements: 1440,
    warnings: [expect.stringContaining('14 measurements are left out')],
  });
  for (const [more, field] of [
    [passes[3], `passes[${passes.length}]`],
    [{ ...noon, station: 'MARS' }, `passes[${passes.length}].station`],
  ])
    expect((await api.failure('orbit.covariance', 'l2sat', { orbit, passes: [...passes, more] })).field).toBe(field);
  expect((await api.failure('orbit.covariance', 'l2sat', { orbit, passes: [noon] })).code).toBe('no-data');
});
