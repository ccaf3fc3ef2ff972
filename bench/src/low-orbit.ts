// A spacecraft in a low orbit, which needs no reference data.
import type { Spacecraft } from '@alidade/api';
import type { AlidadeClient } from '@alidade/api/client';
import { addSeconds, formatUtc, parseUtc } from '@alidade/astro';
import { writeOpm } from '@alidade/formats';
import { DAY } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { circularOrbit } from '@alidade/simulator';
import { DEFAULT_FORCE_MODEL } from '@alidade/trajectory';
import type { InitialConditions } from '@alidade/trajectory';

const sky = bundledSky();
export const START = parseUtc('2024-05-01', sky.leapSeconds);
export const afterDays = (days: number): string => formatUtc(addSeconds(START, days * DAY), sky.leapSeconds);

const forceModel = { gravity: { model: 'harmonics', degree: 20 } } as const;
export const NOISE = { rangeSigmaM: 2, dopplerSigmaMps: 1e-3 };
export const LOW_ORBIT: InitialConditions = {
  ...{ epoch: START, state: Float64Array.from(circularOrbit()(0)), vehicle: { massKg: 100 }, flown: [], pending: [] },
  forceModel: { ...DEFAULT_FORCE_MODEL, ...forceModel },
};

/** Stores a spacecraft, and gives the id of its state. */
export async function inOrbit(
  client: AlidadeClient,
  sc: string,
  orbit: InitialConditions,
  more: Spacecraft,
): Promise<string> {
  await client.put('/v1/spacecraft/{sc}', { sc }, { massKg: 100, forceModel, tracking: NOISE, ...more });
  const identity = { createdAt: '2024-05-01T00:00:00', objectName: sc, objectId: sc, comments: [] };
  return (await client.post('/v1/spacecraft/{sc}/orbits', { sc }, writeOpm(identity, orbit, sky.leapSeconds))).id;
}

/** The same in a polar orbit at 500 km. */
export const inLowOrbit = (client: AlidadeClient, sc: string, more: Spacecraft = {}): Promise<string> =>
  inOrbit(client, sc, LOW_ORBIT, more);
