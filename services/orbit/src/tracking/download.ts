import type { routes, Spacecraft } from '@alidade/api';
import { AlidadeError, quote } from '@alidade/errors';
import { MessageWriter } from '@alidade/formats';
import { loadStations } from '@alidade/inputs';
import { getVersion, navigationMessage } from '@alidade/platform';
import type { Download, Snapshot, Spool } from '@alidade/platform';
import { tracking } from '@alidade/store';
import type { Static } from 'typebox';
import { currentTracking, trackingSegment } from './tasks.ts';

export async function trackingDownload(
  snapshot: Snapshot,
  spool: Spool,
  name: string,
  query: Static<typeof routes.getTracking.query>,
): Promise<Download> {
  const style = { encoding: query.encoding, version: query.version };
  const writer = new MessageWriter('TDM', style);
  const { document: spacecraft } = await getVersion<Spacecraft>(snapshot.db, 'spacecraft', name);
  const span = snapshot.span(query);
  const stored = await tracking.dataOverlapping(snapshot.db, name, span, snapshot.asOf);
  const input = { name, spacecraft, stations: await loadStations(snapshot), span, stored, style };
  const pages = await snapshot.compute(currentTracking, input, { spool });
  if (pages.length === 0) throw new AlidadeError('no-data', `${quote(name)} has no tracking at these times`);

  async function* parts(): AsyncGenerator<string | Uint8Array> {
    yield writer.open({
      createdAt: new Date().toISOString(),
      comments: [`The tracking of ${name}, as it was uploaded`],
    });
    for (const page of pages) yield await snapshot.compute(trackingSegment, { page, style });
    yield writer.close();
  }
  return navigationMessage(writer, parts());
}
