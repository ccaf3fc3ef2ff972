// What it takes to read the newest part of a current orbit that has many pieces.
import { CURRENT } from '@alidade/api';
import type { AlidadeClient } from '@alidade/api/client';
import { afterDays } from '../low-orbit.ts';
import { repeatedMs, short } from '../timing.ts';

const REPEATS = 3;

/** For a spacecraft that has been tracked for so many days. */
export async function timeReading(client: AlidadeClient, sc: string, days: number): Promise<void> {
  const [current, start, stop] = [{ id: CURRENT, spacecraft: sc }, afterDays(days), afterDays(days + 0.5)];
  const ahead = { orbit: CURRENT, stop: afterDays(days + 2) };
  const requests: Record<string, () => Promise<unknown>> = {
    'half a day of ephemeris': async () =>
      (await client.download('/v1/orbits/{id}/ephemeris', { ...current, start, stop, step: 60 })).arrayBuffer(),
    'the fleet': () => client.get('/v1/fleet'),
    'the list of orbits': () => client.get('/v1/spacecraft/{sc}/orbits', { sc }),
    'the stale products': () => client.get('/v1/spacecraft/{sc}/stale', { sc }),
    'a prediction with a start': () => client.run('orbit.propagate', sc, { ...ahead, start }),
    'one without': () => client.run('orbit.propagate', sc, ahead),
  };
  console.log(`  pieces: ${(await client.get('/v1/orbits/{id}', current)).pieces?.length}`);
  for (const [name, request] of Object.entries(requests))
    console.log(`  ${name}: ${short(Math.min(...(await repeatedMs(REPEATS, request))))} ms`);
}
