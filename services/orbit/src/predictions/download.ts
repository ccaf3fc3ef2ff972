import type { routes } from '@alidade/api';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { MessageWriter } from '@alidade/formats';
import { loadStations, orbitBlob, siteOf, stationVersions } from '@alidade/inputs';
import type { OrbitRow } from '@alidade/inputs';
import {
  gridPages,
  messageIdentity,
  navigationMessage,
  refuseFields,
  resolveRows,
  tableDownload,
} from '@alidade/platform';
import type { Download, Snapshot } from '@alidade/platform';
import type { Static } from 'typebox';
import { orbitRunOptions } from '../ephemeris-download.ts';

import { PREDICTION_FLAGS, PREDICTION_HEADER, predictionRows } from './rows.ts';

const DEFAULT_STEP_S = 60;

export async function predictionDownload(
  snapshot: Snapshot,
  orbit: OrbitRow,
  query: Static<typeof routes.getPredictions.query>,
): Promise<Download> {
  const { link = 'down', refraction: refracts = false, visibleOnly = false, frequencyHz, encoding, version } = query;
  const tdm = query.format === 'tdm' ? { encoding, version, spacecraft: orbit.spacecraft } : undefined;
  refuseFields(tdm ? { frequencyHz } : { encoding, version }, tdm ? 'CSV' : 'a TDM');
  if (tdm && link === 'geometric') throw errorInField('link', 'a TDM holds signals, which have a light time');
  const request = resolveRows({ ...query, step: query.step ?? DEFAULT_STEP_S }, orbit, snapshot);
  const eras = snapshot.versionsIn(stationVersions(await loadStations(snapshot), query.station, 'station'), request);
  if (eras.at(0)?.start !== request.start)
    throw errorInField(
      'station',
      `no version of ${quote(query.station)} holds at ${snapshot.utc(request.start)}`,
      'missing-configuration',
    );
  const [options, blobId] = [orbitRunOptions(snapshot, orbit), orbitBlob(snapshot.db, orbit).id];

  async function* pages(): AsyncGenerator<string | Uint8Array> {
    for (const era of eras) {
      const site = siteOf(era.value.name, era.value.document);
      for (const times of gridPages(request, request.step ?? 1n, era)) {
        const input = { blobId, times, site, link, refracts, visibleOnly, frequencyHz, tdm };
        const page = await snapshot.compute(predictionRows, input, options);
        if (page.length > 0) yield page;
      }
    }
  }
  const writer = new MessageWriter('TDM', tdm);
  const rest = pages();
  const first = await rest.next();
  if (tdm && first.done)
    throw new AlidadeError('no-data', 'there is nothing to predict at these times, and a TDM cannot be empty');
  const notes = [
    `Predictions, not measurements, ${refracts ? 'with' : 'without'} refraction. The range of a round trip is half of it.`,
  ];
  const header = tdm ? writer.open(await messageIdentity(snapshot, orbit, notes)) : PREDICTION_HEADER;
  async function* parts(): AsyncGenerator<string | Uint8Array> {
    yield header;
    if (!first.done) yield first.value;
    yield* rest;
    yield writer.close();
  }
  if (tdm) return navigationMessage(writer, parts());
  const about = { station: query.station, link, refraction: refracts, frequencyHz, flagBits: PREDICTION_FLAGS };
  return tableDownload(snapshot, query.format, parts(), { table: 'predictions', products: [orbit], about });
}
