import { vec3 } from '@alidade/math';
import { expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { covarianceKeywords, opm, plusDays } from '../support/orbits.ts';
import { dataFile, dataText, figure } from '../support/reference-data.ts';

const { api } = useInstance();
const W3B = 'orbit-real/tracking/w3b';

const column = (type, equals, place, unit) => ({ type, column: place, unit, where: { column: 2, equals } });
const MAPPING = {
  ...{ name: 'aer', time: { column: 1, scale: 'UTC' }, taggedAt: 'receive', stationColumn: 3 },
  measurements: [
    column('range', 'RANGE', 4, 'km'),
    column('azimuth', 'AZ_EL', 4, 'deg'),
    column('elevation', 'AZ_EL', 5, 'deg'),
  ],
};

test("Eutelsat W3B's real ranges and angles fit, with its leak, from a first guess 100 km off", async () => {
  await api.put('/v1/spacecraft/w3b', {
    ...{ massKg: 1000, solarAreaM2: 13.12, cr: 2, dragAreaM2: 13.12, cd: 2 },
    forceModel: {
      gravity: { model: 'harmonics', degree: 20 },
      solarPressure: true,
      drag: { model: 'jacchia-1971' },
      empirical: { frame: 'GCRF', sigmaMps2: 1e-3, rateSigmaMps3: 1e-7 },
    },
    trackingMappings: [MAPPING],
    tracking: {
      rangeSigmaM: 20,
      rangeBiasSigmaM: 50_000,
      angleSigmaDeg: 0.02,
      angleBiasSigmaDeg: 0.5,
      troposphere: true,
    },
  });
  const settings = dataText(`${W3B}/od_test_W3.in`);
  const setting = (key, i) => new RegExp(`^ground\\.station\\.${key} +\\[${i}\\] *= *(\\S+)`, 'm').exec(settings)[1];
  for (let i = 0; i < 5; i++) {
    const [latitudeDeg, longitudeDeg, heightM] = ['latitude', 'longitude', 'altitude'].map((key) =>
      Number(setting(key, i)),
    );
    const name = setting('name', i);
    await api.put(`/v1/stations/${name}`, { latitudeDeg, longitudeDeg, heightM });
  }
  await api.post('/v1/auxiliary/space-weather', dataFile(`${W3B}/Oct2010F10.txt`));
  expect((await api.post('/v1/spacecraft/w3b/tracking', dataFile(`${W3B}/W3B.aer`))).warnings).toEqual([]);
  const epoch = '2010-11-02T02:56:15.690';
  const upload = (state) => api.uploadOrbit('w3b', opm({ name: 'w3b', epoch, frame: 'EME2000', state }));
  const apriori = await upload([-40517.5229, -10003.0799, 166.7928, 0.762559, -1.474468, 0.05543]);
  const fit = await api.run('orbit.determine', 'w3b', { apriori, solveCr: false });
  expect(fit).toMatchObject({ used: 182 + 2 * 339, rejected: 0 });

  const rmsOf = (type) => {
    const sets = fit.residuals.filter((set) => set.type === type);
    return Math.sqrt(
      sets.reduce((sum, { rms, used }) => sum + used * rms * rms, 0) / sets.reduce((sum, { used }) => sum + used, 0),
    );
  };
  expect(figure('W3B, range, m RMS', rmsOf('range'))).toBeLessThan(6);
  expect(Math.max(...figure('W3B, azimuth and elevation, deg RMS', ['azimuth', 'elevation'].map(rmsOf)))).toBeLessThan(
    0.013,
  );

  const orekit = await api.get(
    `/v1/orbits/${await upload([-40541.446236, -9905.357943, 206.777082, 0.7590685, -1.4765156, 0.0547931])}/state`,
  );
  const errors = [...orekit.positionKm, ...orekit.velocityKmS].map((value, i) => fit.estimates[i].value - value);
  expect(figure('W3B, from Orekit, m', 1000 * vec3.norm(errors.slice(0, 3)))).toBeLessThan(200);
  expect(
    figure(
      'W3B, from Orekit, worst sigmas',
      Math.max(...errors.map((error, i) => Math.abs(error) / fit.estimates[i].sigma)),
    ),
  ).toBeLessThan(3);
  const leak = (prefix) =>
    vec3.norm([...'xyz'].map((axis) => fit.estimates.find(({ name }) => name === `${prefix} ${axis}`).value));
  expect(Math.abs(figure('W3B, the leak, m/s²', leak('acceleration')) / 8.005e-6 - 1)).toBeLessThan(0.25);
});

test(
  "a day of NASA's ISS ephemeris, fitted with drag, predicts the next far better than without",
  { tags: ['slow'] },
  async () => {
    await api.put('/v1/spacecraft/iss', {
      massKg: 452886,
      dragAreaM2: 1574.2,
      cd: 2.1,
      tracking: { positionSigmaM: 20 },
    });
    const nasa = await api.uploadOrbit('iss', dataFile('orbit-real/ccsds/oem/nasa_iss_2024-02-16.oem.gz'));
    const start = '2024-02-18T12:00:00';
    const predict = async (drag) => {
      const forceModel = { gravity: { model: 'harmonics', degree: 36 }, drag };
      const fit = await api.run('orbit.determine', 'iss', {
        apriori: nasa,
        ephemeris: nasa,
        start,
        stop: plusDays(start, 1),
        forceModel,
      });
      const { orbit } = await api.run('orbit.propagate', 'iss', { orbit: fit.orbit, stop: plusDays(start, 2) });
      const [ours, theirs] = await Promise.all(
        [orbit, nasa].map((id) => api.get(`/v1/orbits/${id}/state?time=${plusDays(start, 2)}`)),
      );
      return [fit.positionRmsKm, vec3.distance(ours.positionKm, theirs.positionKm), ours.cd];
    };
    const [fitKm, errorKm, cd] = figure(
      'ISS: fit, km RMS; error after a day, km; Cd',
      await predict({ model: 'jacchia-1971', f107: 160, ap: 10 }),
    );
    expect(figure('ISS without drag, error after a day, km', (await predict({ model: 'none' }))[1])).toBeGreaterThan(
      10 * errorKm,
    );
    // NASA's field ends at degree 36: one degree more or less leaves metres.
    expect(fitKm).toBeLessThan(0.001);
    // NASA's own Cd is 2.1, with another density model and its own forecast of the Sun.
    expect(Math.abs(Math.log(cd / 2.1))).toBeLessThan(Math.log(1.5));
  },
);

test("Orion's real one-way Doppler fits NASA's ephemeris, and gives its transmitter's frequency", async () => {
  const tracking = {
    frequencySigmaHz: 1,
    transmitFrequencyHz: 2_216_500_000,
    transmitFrequencySigmaHz: 1e4,
    troposphere: true,
  };
  await api.put('/v1/spacecraft/orion', { tracking });
  await api.put('/v1/stations/DWINGELOO RADIO TELESCOPE', {
    latitudeDeg: 52.8121435724,
    longitudeDeg: 6.3963051769,
    heightM: 25,
  });
  await api.post(
    '/v1/spacecraft/orion/tracking',
    dataFile('orbit-real/tracking/doppler/camras_orion_2022-11-30.tdm.gz'),
  );
  const nasa = await api.uploadOrbit('orion', dataFile('orbit-real/ccsds/oem/nasa_artemis1_asflown.oem.gz'));

  // A covariance of 1 mm and 1 µm/s holds the fit to NASA's orbit: the one after 16:30, when their ephemeris jumps by 1.8 km.
  const epoch = '2022-11-30T17:00:00';
  const { positionKm, velocityKmS } = await api.get(`/v1/orbits/${nasa}/state?time=${epoch}`);
  const extra = covarianceKeywords([1e-6, 1e-6, 1e-6, 1e-9, 1e-9, 1e-9]);
  const apriori = await api.uploadOrbit('orion', opm({ epoch, state: [...positionKm, ...velocityKmS], extra }));
  const fit = await api.run('orbit.determine', 'orion', { apriori, start: '2022-11-30T15:39:00', editing: false });
  expect(fit.used).toBe(20832);
  const [ours, theirs] = await Promise.all(
    [fit.orbit, nasa].map((id) => api.get(`/v1/orbits/${id}/state?time=${fit.stop}`)),
  );
  expect(
    figure("Orion, from NASA's orbit at the end, km", vec3.distance(ours.positionKm, theirs.positionKm)),
  ).toBeLessThan(0.1);
  expect(figure('Orion, Hz RMS', fit.residuals[0].rms)).toBeLessThan(1);
  // The independent value leaves out relativity, which is worth 1.5 Hz here.
  const independentHz = 2_216_499_173.2 - 1.5;
  expect(
    Math.abs(
      figure(
        "Orion's frequency, from an independent value, Hz",
        tracking.transmitFrequencyHz + fit.estimates[6].value - independentHz,
      ),
    ),
  ).toBeLessThan(0.7);
});
