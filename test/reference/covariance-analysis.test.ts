import { vec3 } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { plusDays } from '../support/orbits.ts';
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
    [passes[3], `input.passes[${passes.length}]`],
    [{ ...noon, station: 'MARS' }, `input.passes[${passes.length}].station`],
  ])
    expect((await api.failure('orbit.covariance', 'l2sat', { orbit, passes: [...passes, more] })).field).toBe(field);
  expect((await api.failure('orbit.covariance', 'l2sat', { orbit, passes: [noon] })).code).toBe('no-data');
});

test("half a year of Herschel's tracking, with the report's noise, gives the knowledge that an independent filter did", async () => {
  // Hechler and Yáñez 2006, sections 4.1.1 and 4.1.2.
  const markov = (days) => ({
    type: 'acceleration',
    frame: 'GCRF',
    sigmaMps2: [6e-9, 6e-9, 6e-9],
    correlationS: days * 86400,
  });
  const processNoise = [...[1, 5, 10].map(markov), { type: 'solar-pressure', sigmaFraction: 0.1, correlationS: 86400 }];
  const { forceModel, ...l2sat } = JSON.parse(example('l2sat'));
  const tracking = {
    rangeSigmaM: 2,
    rangePassBiasSigmaM: 20,
    dopplerSigmaMps: 1e-4,
    noiseByElevation: [{ belowDeg: 15, factor: 10 }],
  };
  await api.put('/v1/spacecraft/report', { ...l2sat, tracking, forceModel: { ...forceModel, processNoise } });
  await api.put('/v1/stations/NNO', {
    latitudeDeg: -31.048,
    longitudeDeg: 116.191,
    heightM: 252,
    positionSigmaM: [0.3, 0.3, 1],
  });
  const initial = await api.uploadOrbit('report', dataFile('orbit-oracle/propagate-l2/initial.opm'));
  const { start } = await api.get(`/v1/orbits/${initial}`);
  const { orbit } = await api.run('orbit.propagate', 'report', { orbit: initial, stop: plusDays(start, 180) });
  const { events } = await api.run('orbit.events', 'report', { orbit, stations: ['NNO'], kinds: ['visibility'] });
  const passes = events.slice(0, -1).flatMap(({ type, time }, i) => {
    const around = (hours) =>
      new Date((Date.parse(time) + Date.parse(events[i + 1].time)) / 2 + hours * 3.6e6).toISOString();
    const pass = { station: 'NNO', start: around(-1.5), intervalS: 600 };
    return type === 'rise'
      ? [
          { ...pass, stop: around(1.5), types: ['doppler'] },
          { ...pass, stop: pass.start, types: ['range'] },
        ]
      : [];
  });
  const { filterSigmas } = await api.run('orbit.covariance', 'report', {
    orbit: initial,
    passes,
    method: 'filter',
    solveCr: false,
  });
  const settled = filterSigmas.filter(({ epoch }) => epoch > plusDays(start, 30));
  const range = (of) => [Math.min(...settled.map(of)), Math.max(...settled.map(of))];
  const [position, velocity, distance] = [
    figure(
      'Herschel by the filter, position, km',
      range(({ skyM }) => Math.hypot(...skyM) / 1000),
    ),
    figure(
      'Herschel by the filter, velocity, mm/s',
      range(({ skyMps }) => Math.hypot(...skyMps) * 1000),
    ),
    figure(
      'Herschel by the filter, distance, m',
      range(({ skyM }) => skyM[0]),
    ),
  ];
  // Over two years of another orbit, the independent run gave 0.7 to 4.4 km, 3.4 to 7.1 mm/s, and a distance known to 17 m.
  expect(position.filter((km) => km > 0.7 && km < 4.4)).toHaveLength(2);
  expect(velocity.filter((mmps) => mmps > 3.4 && mmps < 7.1)).toHaveLength(2);
  expect(distance[0] / 17).toBeCloseTo(1, 0);
});
