// Flies a simulated spacecraft at L2. The ground's side of the loop is the REST API alone.
import { randomBytes } from 'node:crypto';
import type { AlidadeClient } from '@alidade/api/client';
import { addSeconds, formatUtc } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { YEAR_DAYS } from '@alidade/guidance';
import { DAY, KM, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform';
import {
  BURN_INTERVAL_DAYS,
  burnsWithin,
  DATA_CUT_OFF_S,
  FIRST_BURN_DAY,
  PROPELLANT_KG,
  SPACECRAFT,
  STATION,
  STATION_NAME,
} from './mission.ts';
import { SpaceSegment } from './space-segment.ts';

export interface ClosedLoopOptions {
  readonly days: number;
  readonly seed: number;
  /** The burn that the spacecraft does not execute, counted from 1. By default the middle one. */
  readonly miss?: number;
}

/** From the Earth: the bounds of a non-escape orbit. */
const ON_STATION_KM = [800_000, 2_500_000];

const utc = (time: Instant): string => formatUtc(time, bundledSky().leapSeconds);

/** Sends the tracking up to `stop`, and makes its solution current. Returns that, how far it is from the truth, and its own sigma. */
async function navigate(
  client: AlidadeClient,
  name: string,
  space: SpaceSegment,
  apriori: string,
  stop: Instant,
): Promise<{ orbit: string; errorKm: number; sigmaKm: number }> {
  const start = utc(space.truth.epoch);
  await client.post('/v1/spacecraft/{sc}/tracking', { sc: name }, space.flyTo(stop));
  const input = { apriori, start, stop: utc(stop), method: 'filter', solveCr: false } as const;
  const { orbit, finalSigmas } = await client.run('orbit.determine', name, input);
  await client.run('orbit.accept', name, { orbit });
  const { positionKm } = await client.get('/v1/orbits/{id}/state', { id: orbit });
  return {
    orbit,
    errorKm: vec3.distance(positionKm, vec3.scale(vec3.at(space.truth.state), 1 / KM)),
    sigmaKm: vec3.norm(finalSigmas?.gcrfM ?? vec3.ZERO) / KM,
  };
}

/** Returns the first guess's id. */
async function setUp(client: AlidadeClient, name: string, space: SpaceSegment): Promise<string> {
  await client.put('/v1/stations/{name}', { name: STATION_NAME }, STATION);
  await client.put('/v1/spacecraft/{sc}', { sc: name }, SPACECRAFT);
  await client.put('/v1/spacecraft/{sc}/propellant', { sc: name }, { propellantKg: PROPELLANT_KG });
  const { id } = await client.post('/v1/spacecraft/{sc}/orbits', { sc: name }, space.firstGuessOpm);
  return id;
}

export async function flyClosedLoop(
  client: AlidadeClient,
  { days, seed, miss }: ClosedLoopOptions,
  print: (line: string) => void,
): Promise<void> {
  // Each flight is another spacecraft, or it would meet the last one's tracking and burns.
  const name = `closed-loop-${randomBytes(4).toString('hex')}`;
  const space = new SpaceSegment(name, seed, bundledSky());
  const dayOf = (day: number): Instant => addSeconds(space.start, day * DAY);
  let orbit = await setUp(client, name, space);
  print(`Flying ${name} for ${days} days\n\n day  orbit error  its sigma    planned   executed`);

  const count = burnsWithin(days);
  let totalMps = 0;
  for (let number = 1; number <= count; number++) {
    const day = FIRST_BURN_DAY + (number - 1) * BURN_INTERVAL_DAYS;
    const solution = await navigate(client, name, space, orbit, addSeconds(dayOf(day), -DATA_CUT_OFF_S));
    orbit = solution.orbit;
    const plan = await client.run('manoeuvre.station-keeping', name, { orbit, epoch: utc(dayOf(day)) });
    const id = plan.plan;
    await client.post('/v1/plans/{id}/approve', { id });
    const isMissed = number === (miss ?? Math.ceil((count + 1) / 2));
    const opm = await (await client.download('/v1/plans/{id}', { id, format: 'opm' })).text();
    const executed = isMissed ? undefined : space.uplink(opm, plan.burns[0].thrustScale);
    await client.post('/v1/plans/{id}/execution', { id }, { outcome: executed ? 'executed' : 'missed' });
    const executedMps = executed ? vec3.norm(executed.deltaVMps) : 0;
    totalMps += executedMps;
    const cells = [
      `${solution.errorKm.toFixed(2)} km`.padStart(13),
      `${solution.sigmaKm.toFixed(2)} km`.padStart(11),
      `${(100 * plan.magnitudeMps).toFixed(2)} cm/s`.padStart(11),
      (executed ? `${(100 * executedMps).toFixed(2)} cm/s` : 'missed').padStart(11),
    ];
    print(`${day}`.padStart(4) + cells.join(''));
  }
  await navigate(client, name, space, orbit, dayOf(days));

  const { propellant } = await client.get('/v1/spacecraft/{sc}/propellant', { sc: name });
  const [nearestKm, farthestKm] = [Math.min(...space.distancesM) / KM, Math.max(...space.distancesM) / KM];
  const usedKg = SPACECRAFT.massKg - Number(space.truth.vehicle.massKg);
  print(`\nDistance    ${(nearestKm / 1e6).toFixed(3)} to ${(farthestKm / 1e6).toFixed(3)} million km from the Earth`);
  print(`Delta-v     ${totalMps.toFixed(3)} m/s, or ${((totalMps * YEAR_DAYS) / days).toFixed(3)} m/s a year`);
  print(`Propellant  ${usedKg.toFixed(4)} kg used, and ${propellant?.usedKg.toFixed(4) ?? 'none'} kg booked`);
  if (nearestKm < ON_STATION_KM[0] || farthestKm > ON_STATION_KM[1])
    throw new AlidadeError('no-solution', 'the spacecraft has left its station');
}
