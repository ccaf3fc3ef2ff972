import type { EphemerisView, OrbitSummary, Provenance } from '@alidade/api';
import type { Frame } from '@alidade/astro';
import { AlidadeError, errorInField } from '@alidade/errors';
import { oemHeader, oemSegmentHeader } from '@alidade/formats';
import { orbitBlob } from '@alidade/inputs';
import { csv, gridIn, gridPages, messageIdentity, pagesOf, plainText } from '@alidade/platform';
import type { Download, RowRequest, RunOptions, Snapshot } from '@alidade/platform';
import type { ProductRow } from '@alidade/store';
import { ephemerisRows, planEphemeris } from './ephemeris-tasks.ts';
import type { Stretch } from './ephemeris-tasks.ts';
import { ephemerisHeader } from './ephemeris-views.ts';

type OrbitRow = ProductRow<OrbitSummary, Provenance>;

/**
 * A job's orbit keeps the planetary ephemeris that it was made with. An upload is seen with the one now in force, and
 * both get the newest Earth orientation.
 */
export function orbitRunOptions(snapshot: Snapshot, orbit: OrbitRow): RunOptions {
  const { planetaryEphemeris } = orbit.uploadId ? snapshot.auxiliary : orbit.provenance.auxiliary;
  return { blobs: [orbitBlob(snapshot.db, orbit)], auxiliary: { ...snapshot.auxiliary, planetaryEphemeris } };
}

export async function ephemerisDownload(
  snapshot: Snapshot,
  orbit: OrbitRow,
  request: RowRequest,
  {
    format = 'csv',
    frame = 'GCRF',
    view = 'cartesian',
  }: { format?: 'csv' | 'oem'; frame?: Frame; view?: EphemerisView },
): Promise<Download> {
  if (format === 'oem' && view !== 'cartesian') throw errorInField('view', 'an OEM is always Cartesian: ask for CSV');
  if (view === 'keplerian' ? frame === 'ITRF' : view !== 'cartesian' && frame !== 'GCRF')
    throw errorInField('frame', `the view ${view} cannot be given in ${frame}`);
  const { step } = request;
  const [options, blobId] = [orbitRunOptions(snapshot, orbit), orbitBlob(snapshot.db, orbit).id];
  const { stretches, earthOrientation } = await snapshot.compute(
    planEphemeris,
    { blobId, span: request, withOwnTimes: !step, frame },
    options,
  );
  const rows = (times: BigInt64Array, oem?: Stretch): Promise<string> =>
    snapshot.compute(
      ephemerisRows,
      { blobId, times, frame, view, oem: oem && { first: oem.first, last: oem.last } },
      options,
    );

  async function* csvParts(): AsyncGenerator<string> {
    // Where two stretches meet, the row is that of the later one.
    const own = stretches.flatMap(({ ownTimes }, i) => [
      ...pagesOf(ownTimes.filter((time) => time !== stretches.at(i + 1)?.ownTimes[0])),
    ]);
    let header = ephemerisHeader(view, orbit.summary.hasCovariance);
    for (const times of step ? gridPages(request, step) : own) {
      yield header + (await rows(times));
      header = '';
    }
    yield header;
  }
  if (format === 'csv') return csv(csvParts());

  if (stretches.length === 0)
    throw new AlidadeError('outside-span', "the whole request falls in a gap between the orbit's segments");
  const identity = await messageIdentity(
    snapshot,
    orbit,
    earthOrientation ? [`Earth orientation: ${earthOrientation}`] : [],
  );
  async function* oemParts(): AsyncGenerator<string> {
    let header = oemHeader(identity);
    for (const [i, stretch] of stretches.entries()) {
      const { span, count, pages } = oemTimes(stretch, request);
      if (span.start === stretches.at(i + 1)?.start) continue;
      header += oemSegmentHeader(identity, frame, span, count, snapshot.leapSeconds);
      for (const times of pages) {
        yield header + (await rows(times, stretch));
        header = '';
      }
    }
  }
  return plainText(oemParts());
}

/** Besides the rows asked for, a segment of an OEM gets its own ends wherever a burn or a gap cuts it, so that it has no hole. */
function oemTimes(
  stretch: Stretch,
  request: RowRequest,
): { span: { start: bigint; stop: bigint }; count: number; pages: Iterable<BigInt64Array> } {
  const { step } = request;
  const { ownTimes } = stretch;
  const { first, count } = step ? gridIn(request, step, stretch) : { first: ownTimes[0], count: ownTimes.length };
  const last = step ? first + BigInt(count - 1) * step : ownTimes[count - 1];
  const head = count === 0 || first > stretch.start ? [stretch.start] : [];
  const endsOnGrid = step !== undefined && stretch.stop === request.stop;
  const tail = !endsOnGrid && stretch.stop > (count > 0 ? last : stretch.start) ? [stretch.stop] : [];
  function* pages(): Generator<BigInt64Array> {
    if (head.length > 0) yield BigInt64Array.from(head);
    yield* step ? gridPages(request, step, stretch) : pagesOf(ownTimes);
    if (tail.length > 0) yield BigInt64Array.from(tail);
  }
  return {
    span: { start: stretch.start, stop: tail.at(0) ?? (count > 0 ? last : stretch.start) },
    count: head.length + count + tail.length,
    pages: pages(),
  };
}
