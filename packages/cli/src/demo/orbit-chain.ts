import type { Spacecraft } from '@alidade/api';
import type { AlidadeClient } from '@alidade/api/client';
import { addSeconds, formatUtc, parseUtc } from '@alidade/astro';
import { writeOpm } from '@alidade/formats';
import { siteOf } from '@alidade/inputs';
import { DAY, KM, matrix, seededRandom, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform';
import { orbitAboutL2, simulateTdm } from '@alidade/simulator';
import { DEFAULT_FORCE_MODEL, propagate } from '@alidade/trajectory';
import { exampleFile, rowsOf } from './examples.ts';

const NAME = 'demo-l2';
const TRUE_CR = 1.17;
/** At ESA's deep-space sites, under names that no real station has. */
const STATIONS = [
  {
    name: 'DEMO-SOUTH',
    rangeBiasM: 12,
    site: { latitudeDeg: -31.0482, longitudeDeg: 116.1915, heightM: 252, minElevationDeg: 10 },
  },
  {
    name: 'DEMO-NORTH',
    rangeBiasM: -15,
    site: { latitudeDeg: 40.4527, longitudeDeg: -4.3675, heightM: 794, minElevationDeg: 10 },
  },
];

/** A month of a spacecraft that is drifting away from its orbit about L2, and a first guess that is about 100 km off. */
function simulate(spacecraft: Spacecraft): { tdm: string; opm: string; stop: string; truePositionKm: vec3.Vec3 } {
  const sky = bundledSky();
  const random = seededRandom(1);
  const epoch = parseUtc('2025-03-01T00:00:00', sky.leapSeconds);
  const forceModel = { ...DEFAULT_FORCE_MODEL, ...spacecraft.forceModel };
  const nominal = orbitAboutL2(
    { epoch, amplitudeXM: 150_000 * KM, amplitudeZM: 250_000 * KM, vehicle: spacecraft, forceModel },
    sky,
  );
  const truth = { ...nominal, vehicle: { ...nominal.vehicle, cr: TRUE_CR } };
  const stop = addSeconds(epoch, 30 * DAY);
  const { trajectory, end } = propagate(truth, stop, sky, { dense: true });

  const stations = STATIONS.map(({ name, rangeBiasM, site }) => ({ ...siteOf(name, site), rangeBiasM }));
  const tdm = simulateTdm(
    trajectory,
    { spacecraft: NAME, stations, intervalS: 600, dailyS: 3 * 3600, rangeSigmaM: 2, dopplerSigmaMps: 1e-4 },
    random,
    sky,
  );
  const sigmas = [0, 1, 2, 3, 4, 5].map((i) => (i < 3 ? 60 * KM : 0.06));
  const guess = {
    ...nominal,
    state: nominal.state.map((value, i) => value + sigmas[i] * random.normal()),
    covariance: matrix.create(6, 6, (i, j) => (i === j ? sigmas[i] * sigmas[i] : 0)),
  };
  const opm = writeOpm(
    { createdAt: '2025-03-01T00:00:00', objectName: NAME, objectId: 'UNKNOWN', comments: ['A simulated first guess'] },
    guess,
    sky.leapSeconds,
  );
  return { tdm, opm, stop: formatUtc(stop, sky.leapSeconds), truePositionKm: vec3.scale(vec3.at(end.state), 1 / KM) };
}

/** Returns the paths of its products. */
export async function runOrbitChain(client: AlidadeClient, print: (line: string) => void): Promise<string[]> {
  const configuration = exampleFile('l2sat', 'spacecraft.json');
  const { tdm, opm, stop, truePositionKm } = simulate(JSON.parse(configuration) as Spacecraft);
  print('\nTracking in, orbit and burn out (a simulated observatory at L2)');
  await client.put('/v1/spacecraft/{sc}', { sc: NAME }, configuration);
  for (const { name, site } of STATIONS) await client.put('/v1/stations/{name}', { name }, site);
  const { id: apriori } = await client.post('/v1/spacecraft/{sc}/orbits', { sc: NAME }, opm);
  const sent = await client.post('/v1/spacecraft/{sc}/tracking', { sc: NAME }, tdm);
  print(`  Tracking   ${sent.measurements} new ranges and Doppler counts, ${sent.duplicates} duplicates`);

  const fit = await client.run('orbit.determine', NAME, { apriori, stop });
  const { positionKm, covariance } = await client.get('/v1/orbits/{id}/state', { id: fit.orbit });
  const sigmaKm = Math.sqrt([0, 1, 2].reduce((sum, i) => sum + (covariance?.[i][i] ?? NaN), 0));
  const cr = fit.estimates.find(({ name }) => name === 'cr');
  print(
    `  Fit        ${fit.iterations} iterations, ${fit.used} used, ${fit.rejected} rejected, residuals ${fit.normalisedRms.toFixed(2)} sigma RMS`,
  );
  print(
    `  Position   ${(KM * vec3.distance(positionKm, truePositionKm)).toFixed(0)} m from the truth, with a sigma of ${(KM * sigmaKm).toFixed(0)} m`,
  );
  print(`  Cr         ${cr?.value.toFixed(4) ?? ''} +/- ${cr?.sigma?.toFixed(4) ?? ''} (true: ${TRUE_CR})`);
  const current = await client.run('orbit.accept', NAME, { orbit: fit.orbit });
  print(`  Accepted   as the current orbit, predicted to ${current.stop.slice(0, 10)}`);

  const plan = await client.run('manoeuvre.station-keeping', NAME, { orbit: fit.orbit, epoch: '2025-04-02T00:00:00Z' });
  print(`  Burn       ${(100 * plan.magnitudeMps).toFixed(2)} cm/s at ${plan.epoch.slice(0, 19)}Z`);
  const predictions = [];
  for (const plans of [[], [plan.plan]]) {
    const { orbit } = await client.run('orbit.propagate', NAME, {
      orbit: fit.orbit,
      stop: '2026-04-02T00:00:00Z',
      plans,
    });
    const distances = (await rowsOf(client.download('/v1/orbits/{id}/ephemeris', { id: orbit, step: 86400 }))).map(
      (row) => vec3.norm(vec3.at(row.slice(1, 4).map(Number))) / 1e6,
    );
    print(
      `  ${plans.length > 0 ? 'With it   ' : 'Without it'} ${Math.min(...distances).toFixed(2)} to ${Math.max(...distances).toFixed(2)} million km from the Earth over the next year`,
    );
    predictions.push(orbit);
  }
  print('');
  return [
    `/v1/orbits/${fit.orbit}/ephemeris?format=oem`,
    `/v1/fits/${fit.fit}/residuals`,
    `/v1/plans/${plan.plan}?format=opm`,
    `/v1/orbits/${predictions[1]}/ephemeris?step=86400`,
  ];
}
