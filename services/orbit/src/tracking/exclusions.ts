// Measurements that an operator has ruled out. Each exclusion is kept like an upload, and can be withdrawn like one.
import { randomUUID } from 'node:crypto';
import { routes } from '@alidade/api';
import type { Exclusion } from '@alidade/api';
import { errorInField, quote } from '@alidade/errors';
import { loadStations, stationName } from '@alidade/inputs';
import { getVersion, withDigest } from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { uploads } from '@alidade/store';

export function exclusionRoutes(router: Router, { db }: Platform): void {
  router.on(routes.addExclusion, async ({ params: { sc }, body, actor, snapshot: open }) => {
    await getVersion(db, 'spacecraft', sc);
    const snapshot = await open();
    const [start, stop] = [snapshot.time(body.start, 'start'), snapshot.time(body.stop, 'stop')];
    if (stop < start) throw errorInField('stop', 'it cannot be before the start');
    const station = body.station && stationName(await loadStations(snapshot), body.station);
    if (body.station && !station) throw errorInField('station', `there is no station ${quote(body.station)}`);
    if (station && body.type === 'gnss') throw errorInField('station', 'GNSS fixes have no station');
    const summary: Exclusion = { ...body, station, start: snapshot.utc(start), stop: snapshot.utc(stop) };
    const [id, file] = [randomUUID(), withDigest(Buffer.from(JSON.stringify(summary)))];
    await db.transaction(actor, (tx) => uploads.add(tx, { id, kind: 'exclusion', spacecraft: sc, ...file, summary }));
    return { id, ...summary };
  });
}
