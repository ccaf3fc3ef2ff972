import { randomUUID } from 'node:crypto';
import type { routes, Spacecraft } from '@alidade/api';
import { overlaps } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { findField, packetStarts, sampleContainer } from '@alidade/formats';
import type { SampleTable } from '@alidade/formats';
import { sampleLayouts, TelemetryArchive, timedEntries } from '@alidade/inputs';
import { getVersion, readFileBody, shortList } from '@alidade/platform';
import type { Answer, Call, Platform, Snapshot } from '@alidade/platform';
import { uploads } from '@alidade/store';
import { BATCH_BYTES, emptyTally, storeBatch } from './packet-batch.ts';
import { knownParameters } from './parameter-list.ts';
import { chooseMapping } from './sample-mapping.ts';
import { contradictingLines, parseSamples } from './sample-tasks.ts';

async function contradictions(snapshot: Snapshot, sc: string, table: SampleTable, span: Span): Promise<string[]> {
  const containers = (await sampleLayouts(snapshot, sc)).roots
    .filter((container) => table.columns.some(({ name }) => findField(container, name)))
    .map(({ name }) => name);
  if (containers.length === 0) return [];
  const archive = await TelemetryArchive.open(snapshot, sc);
  const entries = timedEntries(await archive.entries(containers)).filter((entry) => overlaps(entry, span));
  if (entries.length === 0) return [];
  const lines = await snapshot.compute(contradictingLines, { table, chunks: await archive.load(entries) });
  if (lines.length === 0) return [];
  return [
    `${lines.length} row(s), from line ${lines[0]} on, differ from samples that are stored for the same time. Both are kept, and a sensor takes the older: if this file corrects another, withdraw that one`,
  ];
}

export async function uploadSamples(
  db: Platform['db'],
  { params: { sc }, query, stream, actor, snapshot: open }: Call<typeof routes.uploadSamples>,
): Promise<Answer<typeof routes.uploadSamples>> {
  const { document } = await getVersion<Spacecraft>(db, 'spacecraft', sc);
  const file = await readFileBody(stream);
  const [id, snapshot] = [randomUUID(), await open()];
  const mapping = chooseMapping(document, query, await knownParameters(snapshot, sc));
  const { table, span, packets } = await snapshot.compute(parseSamples, { file: file.content, mapping });
  const warnings = shortList([...(await contradictions(snapshot, sc, table, span)), ...table.warnings]);
  const container = sampleContainer(mapping.parameters);
  const batchBytes = BATCH_BYTES - (BATCH_BYTES % container.bytes);

  return db.transaction(actor, async (tx) => {
    await tx.lock(`telemetry ${sc}`);
    const destination = { tx, uploadId: id, spacecraft: sc, definitions: [{ roots: [container] }] };
    const tally = emptyTally();
    for (let at = 0; at < packets.length; at += batchBytes) {
      const batch = packets.subarray(at, at + batchBytes);
      await storeBatch(destination, batch, packetStarts(batch), tally);
    }
    const summary = {
      rows: tally.packets,
      duplicates: tally.duplicates,
      repeatedTimes: table.repeatedTimes,
      backwardSteps: table.backwardSteps,
      missingValues: table.missingValues,
      start: snapshot.utc(span.start),
      stop: snapshot.utc(span.stop),
      time: mapping.time,
      parameters: [...mapping.parameters],
      warnings,
    };
    await uploads.add(tx, { id, kind: 'samples', spacecraft: sc, ...file, summary });
    return { id, ...summary };
  });
}
