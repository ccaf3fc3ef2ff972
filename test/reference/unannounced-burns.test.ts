import { vec3 } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { plusDays } from '../support/orbits.ts';
import { dataFile, dataJson, dataText, figure, putStations } from '../support/reference-data.ts';

const { api } = useInstance();
let jwst;

beforeAll(async () => {
  await api.put('/v1/spacecraft/jwst', example('jwst'));
  jwst = await api.uploadOrbit(
    'jwst',
    dataFile('orbit-real/l2-ephemerides/jwst_ssb_ecliptic_2021-2025.horizons.txt.gz'),
  );
});

const fitJwst = (start, findManoeuvres) =>
  api.run('orbit.determine', 'jwst', {
    apriori: jwst,
    ephemeris: jwst,
    start,
    stop: plusDays(start, 20),
    findManoeuvres,
  });

test("JWST's burn of January 2023 is found, and no other", async () => {
  expect(
    figure('JWST from 2022-12-21 without a burn, km RMS', (await fitJwst('2022-12-21T00:00:00', false)).positionRmsKm),
  ).toBeGreaterThan(30);
  const { manoeuvres, positionRmsKm } = await fitJwst('2022-12-21T00:00:00', true);
  expect(manoeuvres).toMatchObject([{ epoch: expect.stringMatching(/^2023-01-05/), unannounced: true }]);
  expect(figure('JWST, the burn, m/s', vec3.norm(manoeuvres[0].deltaVMps))).toBeCloseTo(0.58, 1);
  expect(figure('JWST from 2022-12-21 with it, km RMS', positionRmsKm)).toBeLessThan(1.5);
});

test("JWST's second course correction is found at the time that Horizons gives for it, and none in a quiet stretch", async () => {
  const { manoeuvres } = await fitJwst('2022-01-12T00:00:00', true);
  expect(manoeuvres).toHaveLength(1);
  expect(
    Math.abs(
      figure(
        'JWST, MCC-2 from its published middle, minutes',
        (Date.parse(manoeuvres[0].epoch) - Date.parse('2022-01-24T19:02:28Z')) / 6e4,
      ),
    ),
  ).toBeLessThan(30);
  expect((await fitJwst('2022-06-24T00:00:00', true)).manoeuvres).toEqual([]);
});

test.each([
  ['od-l2', 0, 0],
  ['od-l2-hard', 1, 46],
])('in the tracking of %s, %i burn is found among %i faulty measurements', async (name, burns, faults) => {
  const folder = `orbit-oracle/${name}`;
  await putStations(api, `${folder}/stations.json`);
  await api.put(`/v1/spacecraft/${name}`, example('l2sat'));
  await api.post(`/v1/spacecraft/${name}/tracking`, dataFile(`${folder}/tracking.tdm`));
  const apriori = await api.uploadOrbit(name, dataText(`${folder}/apriori.opm`).replace(/^MAN_.*$/gm, ''));
  const { manoeuvres, rejected, orbit } = await api.run('orbit.determine', name, { apriori, findManoeuvres: true });
  expect([manoeuvres.length, rejected]).toEqual([burns, faults]);
  const { positionKm, covariance } = await api.get(`/v1/orbits/${orbit}/state`);
  const { trueState } = dataJson(`${folder}/orekit.json`).atLastMeasurement;
  positionKm.forEach((value, i) =>
    expect(Math.abs(value - trueState[i])).toBeLessThan(3.5 * Math.sqrt(covariance[i][i])),
  );
  for (const { epoch, deltaVMps } of manoeuvres) {
    expect(
      figure(
        'od-l2-hard unannounced, error of the burn, %',
        (100 * vec3.distance(deltaVMps, [0.027399, -0.037945, -0.017592])) / 0.05,
      ),
    ).toBeLessThan(1);
    expect(
      Math.abs(
        figure(
          'od-l2-hard unannounced, error of its time, s',
          (Date.parse(epoch) - Date.parse('2012-09-25T00:00:00Z')) / 1000,
        ),
      ),
    ).toBeLessThan(600);
  }
});
