import { seededRandom, vec3 } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { distanceKm, opm, plusDays, positionOf, velocityOf } from '../support/orbits.ts';
import { dataFile, figure, putStations } from '../support/reference-data.ts';

const { api } = useInstance();
let solution;

beforeAll(async () => {
  await putStations(api, 'orbit-oracle/od-l2/stations.json');
  await api.put('/v1/spacecraft/l2sat', example('l2sat'));
  await api.post('/v1/spacecraft/l2sat/tracking', dataFile('orbit-oracle/od-l2/tracking.tdm'));
  solution = await api.run('orbit.determine', 'l2sat', {
    apriori: await api.uploadOrbit('l2sat', dataFile('orbit-oracle/od-l2/apriori.opm')),
  });
});

const propagate = async (input) => (await api.run('orbit.propagate', 'l2sat', input)).orbit;
const dailyDistances = async (orbit, start) =>
  (await api.table(`/v1/orbits/${orbit}/ephemeris?start=${start}&step=86400`)).map(distanceKm);
const isOnStation = (km) => km > 1e6 && km < 2e6;

/** An OPM of the orbit's last state with a change of velocity, as an operator would write it from the ephemeris. */
async function nudged(orbit, epoch, deltaVMps) {
  const [row] = await api.table(`/v1/orbits/${orbit}/ephemeris?start=${epoch}&stop=${epoch}`);
  const { massKg, cr } = await api.get(`/v1/orbits/${orbit}`);
  const state = [...positionOf(row), ...vec3.add(velocityOf(row), vec3.scale(deltaVMps, 1e-3))];
  return api.uploadOrbit(
    'l2sat',
    opm({ name: 'L2SAT', epoch, state, extra: `MASS = ${massKg}\nSOLAR_RAD_COEFF = ${cr}\n` }),
  );
}

test('5 cm/s away from the Sun makes the orbit leave, and the planned burn keeps it', async () => {
  const epoch = solution.stop;
  const sun = (await api.get(`/v1/bodies/sun?time=${epoch}`)).positionKm;
  const position = (await api.get(`/v1/orbits/${solution.orbit}/state`)).positionKm;
  const pushed = await nudged(solution.orbit, epoch, vec3.scale(vec3.unit(vec3.sub(position, sun)), 0.05));
  const stop = plusDays(epoch, 400);

  const leavesOn = (await dailyDistances(await propagate({ orbit: pushed, stop }), epoch)).findIndex(
    (km) => !isOnStation(km),
  );
  expect(Math.abs(figure('station-keeping, day on which the pushed orbit leaves', leavesOn) - 223)).toBeLessThanOrEqual(
    3,
  );

  const plan = await api.run('manoeuvre.station-keeping', 'l2sat', { orbit: pushed, epoch });
  figure('station-keeping, the burn, cm/s', 100 * plan.magnitudeMps);
  const fromOpm = await api.uploadOrbit('l2sat', await api.get(`/v1/plans/${plan.plan}?format=opm`));
  const flights = [
    { orbit: fromOpm },
    { orbit: pushed, plans: [plan.plan] },
    { orbit: fromOpm, plans: [plan.plan] },
    { orbit: await nudged(await propagate({ orbit: pushed, stop: plusDays(epoch, 1) }), epoch, plan.deltaVMps) },
  ];
  for (const [i, flight] of flights.entries()) {
    const distances = await dailyDistances(await propagate({ ...flight, stop }), epoch);
    expect(distances).toHaveLength(401);
    expect(distances.every(isOnStation), `flight ${i}`).toBe(true);
    if (i === 0)
      figure('station-keeping, nearest and farthest in 400 days, million km', [
        Math.min(...distances) / 1e6,
        Math.max(...distances) / 1e6,
      ]);
  }
});

test.each([1, 2, 3])(
  'two years of monthly burns with errors of knowledge and execution cost under 0.3 m/s a year (seed %i)',
  { tags: ['slow'] },
  async (seed) => {
    const random = seededRandom(seed);
    const upTo = (limit) => limit * (2 * random.uniform() - 1);
    let [truth, epoch, totalMps] = [solution.orbit, solution.stop, 0];
    for (let month = 0; month < 24; month++) {
      const known = await nudged(truth, epoch, [upTo(0.003), upTo(0.003), upTo(0.003)]);
      const plan = await api.run('manoeuvre.station-keeping', 'l2sat', { orbit: known, epoch });
      const executed = vec3.scale(plan.deltaVMps, 1 + upTo(0.04));
      totalMps += vec3.norm(executed);
      const stop = plusDays(epoch, 730.5 / 24);
      truth = await propagate({
        orbit: truth,
        start: epoch,
        stop,
        manoeuvres: [{ epoch, deltaVMps: executed, deltaMassKg: plan.deltaMassKg }],
      });
      expect((await dailyDistances(truth, epoch)).every(isOnStation)).toBe(true);
      epoch = stop;
    }
    expect(figure(`station-keeping, seed ${seed}, m/s a year`, totalMps / 2)).toBeLessThan(0.3);
  },
);
