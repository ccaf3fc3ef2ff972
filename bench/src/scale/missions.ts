// Several kinds of spacecraft, which their rules look after. Each gives what sends its data between two times.
import type { Rules, Spacecraft } from '@alidade/api';
import type { AlidadeClient } from '@alidade/api/client';
import { addSeconds, formatUtc } from '@alidade/astro';
import { exampleFile } from '@alidade/cli/examples';
import { readPacketDefinition, readStarCatalogue } from '@alidade/formats';
import type { Clock } from '@alidade/formats';
import { siteOf } from '@alidade/inputs';
import { DAY, seededRandom } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { circularOrbit, orbitMessage, randomStarCatalogue, simulateTdm, simulateTelemetry } from '@alidade/simulator';
import type { SensorSetup } from '@alidade/simulator';
import { DEFAULT_FORCE_MODEL, propagate } from '@alidade/trajectory';
import type { InitialConditions } from '@alidade/trajectory';
import { inLowOrbit, inOrbit, LOW_ORBIT, NOISE, START } from '../low-orbit.ts';

export type Send = (fromS: number, untilS: number) => Promise<unknown>;

const sky = bundledSky();
const REHEARSAL = { clock: 'data', quietS: 0 } as const;

const STATIONS = [
  { name: 'ARCTIC', latitudeDeg: 78, longitudeDeg: 15 },
  { name: 'SOUTH', latitudeDeg: -53, longitudeDeg: -71 },
];

export const ORBIT_RULES: Rules = { ...REHEARSAL, orbit: { arcDays: 2 }, predictions: {} };

async function trackedFrom(
  client: AlidadeClient,
  sc: string,
  places: typeof STATIONS,
  { orbit, days, intervalS }: { orbit: InitialConditions; days: number; intervalS: number },
  rules: Rules,
): Promise<Send> {
  const stations = [];
  for (const { name, ...place } of places) {
    const station = { ...place, heightM: 0, minElevationDeg: 5 };
    await client.put('/v1/stations/{name}', { name }, station);
    stations.push({ ...siteOf(name, station), rangeBiasM: 0 });
  }
  const { trajectory } = propagate(orbit, addSeconds(START, days * DAY), sky, { dense: true });
  const campaign = { spacecraft: sc, stations, intervalS, dailyS: DAY, ...NOISE };
  const [header, ...segments] = simulateTdm(trajectory, campaign, seededRandom(1), sky).split(/(?=META_START)/);
  await client.put('/v1/spacecraft/{sc}/rules', { sc }, rules);
  return (fromS, untilS) => {
    const [from, until] = [fromS, untilS].map((t) => formatUtc(addSeconds(START, t), sky.leapSeconds).slice(0, 19));
    const cut = (segment: string): string =>
      segment.replace(/^(?:RANGE|DOPPLER_INTEGRATED) = (\S+).*\n/gm, (line, tag: string) =>
        tag >= from && tag < until ? line : '',
      );
    const tdm =
      header +
      segments
        .map(cut)
        .filter((segment) => segment.includes('DOPPLER_INTEGRATED'))
        .join('');
    return client.post('/v1/spacecraft/{sc}/tracking', { sc }, tdm);
  };
}

/** A polar orbit at 500 km, with a range and a Doppler count every 10 s of every pass over two stations. */
export async function tracked(client: AlidadeClient, sc: string, days: number, predictionDays = 7): Promise<Send> {
  await inLowOrbit(client, sc, { predictionDays });
  return trackedFrom(client, sc, STATIONS, { orbit: LOW_ORBIT, days, intervalS: 10 }, ORBIT_RULES);
}

/** A geostationary orbit, always in view of two stations. Its fits cost next to nothing, so all else shows. */
export async function geostationary(client: AlidadeClient, sc: string, days: number): Promise<Send> {
  const forceModel = { gravity: { model: 'j2' } } as const;
  const orbit = { ...LOW_ORBIT, state: Float64Array.of(42_164e3, 0, 0, 0, 3074.7, 0), forceModel: DEFAULT_FORCE_MODEL };
  await inOrbit(client, sc, orbit, { forceModel, predictionDays: 1 });
  const places = [
    { name: 'NORTH-WEST', latitudeDeg: 35, longitudeDeg: 110 },
    { name: 'SOUTH-EAST', latitudeDeg: -35, longitudeDeg: 170 },
  ];
  return trackedFrom(client, sc, places, { orbit, days, intervalS: 1200 }, { ...ORBIT_RULES, orbit: { arcDays: 1 } });
}

const ALTIMETER = JSON.parse(exampleFile('altimeter', 'spacecraft.json')) as {
  sensors: SensorSetup[];
  telemetry: { time: Clock };
};

/** The altimeter's star trackers at 1 Hz, and its gyros at 2 Hz. */
export const SMALL_SENSORS = ALTIMETER.sensors
  .slice(0, 3)
  .map((sensor) => ({ ...sensor, sampleIntervalS: sensor.name === 'gyro' ? 0.5 : 1 }));
export const ALTIMETER_SENSORS = ALTIMETER.sensors;

export async function pointed(
  client: AlidadeClient,
  sc: string,
  sensors: SensorSetup[],
  { durationS, windowS }: { durationS: number; windowS: number },
): Promise<Send> {
  const [xtce, stars] = [exampleFile('altimeter', 'packets.xtce.xml'), randomStarCatalogue(seededRandom(1))];
  const stateAt = circularOrbit();
  const { packets } = simulateTelemetry({
    ...{ seed: 1, sensors, stateAt, start: START, durationS, sky, clock: ALTIMETER.telemetry.time, planted: [] },
    definition: readPacketDefinition(Buffer.from(xtce)).definition,
    catalogue: () => readStarCatalogue(Buffer.from(stars)).stars,
  });
  await client.put('/v1/spacecraft/{sc}', { sc }, { ...ALTIMETER, sensors } as Spacecraft);
  await client.put('/v1/spacecraft/{sc}/packet-definition', { sc }, xtce);
  await client.put('/v1/spacecraft/{sc}/star-catalogue', { sc }, stars);
  const oem = orbitMessage(sc, stateAt, START, durationS, sky.leapSeconds);
  const { id: orbit } = await client.post('/v1/spacecraft/{sc}/orbits', { sc }, oem);
  await client.put('/v1/spacecraft/{sc}/rules', { sc }, { ...REHEARSAL, pointing: { windowS, input: { orbit } } });
  return (_fromS, untilS) => client.post('/v1/spacecraft/{sc}/telemetry', { sc }, packets.until(untilS));
}
