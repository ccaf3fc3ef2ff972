import type { routes, Spacecraft } from '@alidade/api';
import { ALL_TIME, parseUtc } from '@alidade/astro';
import { AlidadeError, locate, quote } from '@alidade/errors';
import { checkTdmVersion, MessageWriter } from '@alidade/formats';
import { loadStations } from '@alidade/inputs';
import { getVersion, navigationMessage, PAGE_ROWS } from '@alidade/platform';
import type { Download, Snapshot } from '@alidade/platform';
import { tracking } from '@alidade/store';
import type { Static } from 'typebox';

import { currentTracking, trackingSegment } from './tasks.ts';

export async function trackingDownload(
  snapshot: Snapshot,
  name: string,
  query: Static<typeof routes.getTracking.query>,
): Promise<Download> {
  const style = { encoding: query.encoding, version: query.version };
  const writer = new MessageWriter('TDM', style);
  const { document: spacecraft } = await getVersion<Spacecraft>(snapshot.db, 'spacecraft', name);
  const [start, stop] = (['start', 'stop'] as const).map((field) => {
    const text = query[field];
    return text === undefined ? ALL_TIME[field] : locate(field, () => parseUtc(text, snapshot.leapSeconds));
  });
  const stored = await tracking.overlapping(snapshot.db, name, { start, stop }, snapshot.asOf);
  const all = await snapshot.compute(currentTracking, {
    ...{ name, spacecraft, stations: await loadStations(snapshot), span: { start, stop } },
    stored: stored.map(({ data }) => data),
  });
  if (all.length === 0) throw new AlidadeError('no-data', `${quote(name)} has no tracking at these times`);
  for (const series of all) checkTdmVersion(writer, series);

  async function* parts(): AsyncGenerator<string | Uint8Array> {
    yield writer.open({
      createdAt: new Date().toISOString(),
      comments: [`The tracking of ${name}, as it was uploaded`],
    });
    for (const { times, values, ...description } of all) {
      for (let from = 0; from < times.length; from += PAGE_ROWS) {
        const page = { times: times.slice(from, from + PAGE_ROWS), values: values.slice(from, from + PAGE_ROWS) };
        yield await snapshot.compute(trackingSegment, { series: { ...description, ...page }, style });
      }
    }
    yield writer.close();
  }
  return navigationMessage(writer, parts());
}
