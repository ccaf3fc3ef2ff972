// Compiled against the installed package, and never run. The compiler fails if a marked line has no error.
import type { AlidadeClient } from 'alidade/client';

export async function mistakes(client: AlidadeClient): Promise<unknown[]> {
  const { orbit, used } = await client.run('orbit.determine', 'sat', { apriori: 'current', method: 'filter' });
  const job = await client.wait('id');
  return [
    job.type === 'orbit.determine' && job.result?.normalisedRms.toFixed(),
    client.run('orbit.refresh', 'sat', {}),
    client.run('orbit.propagate', 'sat', {
      orbit,
      stop: '2026',
      manoeuvres: [{ epoch: '', deltaVMps: [1, 2, 3], frame: 'RTN' }],
    }),
    client.run('orbit.propagate', 'sat', {
      orbit,
      stop: '',
      // @ts-expect-error A vector has three numbers.
      manoeuvres: [{ epoch: '', deltaVMps: [1], frame: 'RTN' }],
    }),
    // @ts-expect-error There is no such type.
    client.run('orbit.determin', 'sat', { apriori: 'current' }),
    // @ts-expect-error A field is misspelt.
    client.run('orbit.determine', 'sat', { apriori: 'current', metod: 'filter' }),
    // @ts-expect-error There is no such method.
    client.run('orbit.determine', 'sat', { apriori: 'current', method: 'guess' }),
    // @ts-expect-error A required field is missing.
    client.run('orbit.propagate', 'sat', { orbit }),
    // @ts-expect-error The result's field is a number.
    used.toUpperCase(),
    // @ts-expect-error There is no such route.
    client.get('/v1/orbit/{id}', { id: orbit }),
    // @ts-expect-error The path's parameter is missing.
    client.get('/v1/orbits/{id}', {}),
    // @ts-expect-error There is no such format.
    client.download('/v1/orbits/{id}/ephemeris', { id: orbit, format: 'xls' }),
    // @ts-expect-error A body's field has the wrong type.
    client.put('/v1/spacecraft/{sc}', { sc: 'sat' }, { massKg: 'heavy' }),
  ];
}
