// Simulated inputs for the integration tests. The reference suite has the independent ones.
import { addSeconds, formatUtc, parseUtc } from '@alidade/astro';
import { DAY, DEGREE, seededRandom } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { nadirPointing, orbitAboutL2, simulatePackets, simulateTdm } from '@alidade/simulator';
import { DEFAULT_FORCE_MODEL, propagate } from '@alidade/trajectory';
import { example } from './client.ts';
import { opm } from './orbits.ts';

const sky = bundledSky();

export const STATIONS = {
  SOUTH: { latitudeDeg: -31, longitudeDeg: 116, heightM: 250, minElevationDeg: 10 },
  NORTH: { latitudeDeg: 40, longitudeDeg: -4, heightM: 800, minElevationDeg: 10 },
};

export const LOW_ORBIT = opm({ epoch: '2020-01-01T00:00:00', state: [7000, 0, 0, 0, 5.3, 5.4] });

/** Ten days at L2 from 2024-05-01, with a burn on day 5 if one is given. */
export function l2Scenario(name, deltaVMps) {
  const spacecraft = JSON.parse(example('l2sat'));
  const epoch = parseUtc('2024-05-01', sky.leapSeconds);
  const forceModel = { ...DEFAULT_FORCE_MODEL, ...spacecraft.forceModel };
  const initial = orbitAboutL2({ epoch, amplitudeXM: 1e8, amplitudeZM: 2e8, vehicle: spacecraft, forceModel }, sky);
  const pending = deltaVMps ? [{ epoch: addSeconds(epoch, 5 * DAY), frame: 'GCRF', deltaVMps, deltaMassKg: 0 }] : [];
  const { trajectory, end } = propagate({ ...initial, pending }, addSeconds(epoch, 10 * DAY), sky, { dense: true });
  const stations = Object.entries(STATIONS).map(([station, { latitudeDeg, longitudeDeg, heightM }]) => ({
    name: station,
    latitude: latitudeDeg * DEGREE,
    longitude: longitudeDeg * DEGREE,
    heightM,
    minElevation: 10 * DEGREE,
    rangeBiasM: 5,
  }));
  const inKm = (state) => [...state].map((value) => value / 1000);
  return {
    spacecraft,
    tdm: simulateTdm(
      trajectory,
      { spacecraft: name, stations, intervalS: 600, dailyS: 7200, rangeSigmaM: 2, dopplerSigmaMps: 1e-4 },
      seededRandom(1),
      sky,
    ),
    apriori: (offset = [50, -80, 20, 1e-4, 0, -1e-4], extra = '') =>
      opm({
        name,
        epoch: '2024-05-01T00:00:00',
        state: inKm(initial.state).map((value, i) => value + offset[i]),
        extra,
      }),
    stop: formatUtc(end.epoch, sky.leapSeconds),
    finalKm: inKm(end.state),
  };
}

/** Packets of examples/demosat from 2024-05-01T00:00:00, three every 0.2 s. */
export function demosatScenario(durationS, isBlinded) {
  const spacecraft = JSON.parse(example('demosat'));
  const random = seededRandom(4);
  const truth = nadirPointing(random);
  const start = parseUtc('2024-05-01', sky.leapSeconds);
  const packets = simulatePackets(
    { start, durationS, truth, trackers: spacecraft.sensors.slice(0, 2), gyro: spacecraft.sensors[2], isBlinded },
    random,
  );
  return {
    spacecraft,
    packets,
    xtce: example('demosat', 'packets.xtce.xml'),
    truthAt: (row) => truth(Number(BigInt(row.tai_ns) - start) / 1e9),
  };
}

/** Submits a job that takes many seconds: years of a low orbit. */
export async function submitLongJob(api, stop = '2022-06-01') {
  await api.put('/v1/spacecraft/slow', {
    forceModel: { thirdBodies: ['sun', 'moon', 'mercury', 'venus', 'mars', 'jupiter', 'saturn'] },
  });
  return api.submit('orbit.propagate', 'slow', { orbit: await api.uploadOrbit('slow', LOW_ORBIT), stop });
}
