import { randomUUID } from 'node:crypto';
import { serialize } from 'node:v8';
import type { routes, Spacecraft } from '@alidade/api';
import { hull, overlaps } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { correlate, findField, isHdf5, packetStarts, sampleContainer } from '@alidade/formats';
import type { ClockCorrelation } from '@alidade/formats';
import {
  sampleLayouts,
  storedPairs,
  takenSpan,
  takenSummary,
  TelemetryArchive,
  timedEntries,
  BATCH_BYTES,
  emptyTally,
  storeBatch,
} from '@alidade/inputs';
import { getVersion, shortList, stageFileBody } from '@alidade/platform';
import type { Answer, Call, Platform, Snapshot } from '@alidade/platform';
import { inBlocks, packets as stored, PIECE_BYTES, uploads } from '@alidade/store';
import type { Bytes } from '@alidade/store';
import { knownParameters } from './parameter-list.ts';
import { checkParameters, chooseCsvMapping, chooseHdf5Mapping } from './sample-mapping.ts';
import { contradictingLines, parseHdf5Samples, parseSamples } from './sample-tasks.ts';
import type { ParsedSamples } from './sample-tasks.ts';

type Request = Call<typeof routes.uploadSamples>;
type Summary = Answer<typeof routes.uploadSamples>;

async function contradictions(
  snapshot: Snapshot,
  { params: { sc }, spool }: Request,
  { table, columns, rows, span }: ParsedSamples,
): Promise<string[]> {
  const containers = (await sampleLayouts(snapshot, sc)).roots
    .filter((container) => columns.some(({ name }) => findField(container, name)))
    .map(({ name }) => name);
  if (containers.length === 0 || !span) return [];
  const archive = await TelemetryArchive.open(snapshot, sc);
  const entries = timedEntries(await archive.entries(containers)).filter((entry) => overlaps(entry, span));
  if (entries.length === 0) return [];
  const chunks = [];
  for (const entry of entries) chunks.push(await spool.keep((await archive.load([entry])).map(serialize)));
  const { count, first } = await snapshot.compute(contradictingLines, { rows, chunks });
  if (first === undefined) return [];
  return [
    `${count} row(s), from ${table.place} ${first} on, differ from samples that are stored for the same time. Both are kept, and a sensor takes the older: if this file corrects another, withdraw that one`,
  ];
}

/** The signature stands at 0 or at a power of two, which is within the first block or at the beginning of another. */
async function holdsHdf5(file: Bytes): Promise<boolean> {
  let index = 0;
  for await (const block of inBlocks(file, PIECE_BYTES)) {
    if ((index & (index - 1)) === 0 && isHdf5(index === 0 ? block : block.subarray(0, 512))) return true;
    index++;
  }
  return false;
}

/** One table for each time dataset of an HDF5 file, or the one of a CSV file; and the mapping as it was applied. */
async function parseFile(
  snapshot: Snapshot,
  spacecraft: Spacecraft,
  { params: { sc }, query, spool }: Request,
  { file, taken }: { file: Bytes; taken: Span },
): Promise<{ parts: ParsedSamples[]; applied: Pick<Summary, 'time' | 'parameters' | 'groups'> }> {
  const known = await knownParameters(snapshot, sc);
  const correlationFor = async (times: readonly { scale: string }[]): Promise<ClockCorrelation> =>
    times.some(({ scale }) => scale === 'onboard') ? (await storedPairs(snapshot, sc)).correlation : correlate([]);

  if (!(await holdsHdf5(file))) {
    const { field, mapping } = chooseCsvMapping(spacecraft, query);
    checkParameters(
      mapping.parameters.map((each, i) => ({ ...each, field: `${field}.parameters[${i}]` })),
      known,
    );
    const correlation = await correlationFor([mapping.time]);
    const part = await snapshot.compute(parseSamples, { file, mapping, correlation, taken }, { spool });
    return { parts: [part], applied: { time: mapping.time, parameters: [...mapping.parameters] } };
  }
  const { field, mapping } = chooseHdf5Mapping(spacecraft, query);
  const correlation = await correlationFor(mapping.map(({ time }) => time));
  const parts = await snapshot.compute(parseHdf5Samples, { file, mapping, correlation, taken }, { spool });
  const named = parts.flatMap(({ parameters, entries }, g) =>
    parameters.map((each, i) => ({ ...each, field: `${field}.groups[${g}].parameters[${entries[i]}]` })),
  );
  checkParameters(named, known);
  const groups = parts.map(({ parameters }, g) => ({ time: mapping[g].time, parameters: [...parameters] }));
  return { parts, applied: { groups } };
}

export async function uploadSamples(db: Platform['db'], call: Request): Promise<Summary> {
  const { sc } = call.params;
  const { document } = await getVersion<Spacecraft>(db, 'spacecraft', sc);
  const file = await stageFileBody(call);
  const [id, snapshot] = [randomUUID(), await call.snapshot()];
  const taken = takenSpan(snapshot, call.query);
  const { parts, applied } = await parseFile(snapshot, document, call, { file: file.content, taken });
  const warnings: string[] = [];
  for (const part of parts) warnings.push(...(await contradictions(snapshot, call, part)), ...part.table.warnings);
  const spans = parts.flatMap(({ span }) => span ?? []);
  const span = spans.length > 0 ? spans.reduce(hull) : undefined;
  const total = (key: 'repeatedTimes' | 'backwardSteps' | 'missingValues'): number =>
    parts.reduce((sum, { table }) => sum + table[key], 0);

  return db.transaction(call.actor, async (tx) => {
    await tx.lock(`telemetry ${sc}`);
    const [tally, writer] = [emptyTally(), new stored.ChunkWriter(tx, id, sc)];
    for (const { columns, packets } of parts) {
      const container = sampleContainer(columns);
      const destination = { writer, definitions: [{ roots: [container] }] };
      const batchBytes = BATCH_BYTES - (BATCH_BYTES % container.bytes);
      for await (const batch of inBlocks(packets, batchBytes)) {
        await call.giveWay(batch.length);
        await storeBatch(destination, batch, packetStarts(batch, batch.length / container.bytes), tally);
      }
    }
    const summary = {
      rows: tally.packets,
      duplicates: tally.duplicates,
      repeatedTimes: total('repeatedTimes'),
      backwardSteps: total('backwardSteps'),
      missingValues: total('missingValues'),
      start: span ? snapshot.utc(span.start) : null,
      stop: span ? snapshot.utc(span.stop) : null,
      ...applied,
      ...takenSummary(snapshot, taken),
      warnings: shortList(warnings),
    };
    await uploads.add(tx, { id, kind: 'samples', spacecraft: sc, ...file, summary });
    return { id, ...summary };
  });
}
