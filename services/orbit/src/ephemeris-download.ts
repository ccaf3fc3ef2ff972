import type { EphemerisView } from '@alidade/api';
import { isEarthFixed } from '@alidade/astro';
import { AlidadeError, errorInField } from '@alidade/errors';
import { MessageWriter, oemCovarianceMarkers, oemSegmentStart } from '@alidade/formats';
import type { MessageIdentity, MessageStyle, OutputAxes } from '@alidade/formats';
import { orbitBlob } from '@alidade/inputs';
import type { OrbitRow } from '@alidade/inputs';
import {
  binaryFile,
  gridIn,
  gridPages,
  messageIdentity,
  navigationMessage,
  pagesOf,
  refuseFields,
  tableDownload,
} from '@alidade/platform';
import type { Download, RowRequest, RunOptions, Snapshot, Spool } from '@alidade/platform';
import { outputAxes } from './ephemeris-axes.ts';
import type { CovarianceAxes } from './ephemeris-axes.ts';
import { ephemerisRows, firstWithoutCovariance, oemRows, planEphemeris, spkFile } from './ephemeris-tasks.ts';
import type { Stretch } from './ephemeris-tasks.ts';
import { ephemerisHeader } from './ephemeris-views.ts';
import { FLAGS } from './row-flags.ts';

/**
 * A job's orbit keeps the planetary ephemeris that it was made with. An upload is seen with the one now in force, and
 * both get the newest Earth orientation.
 */
export function orbitRunOptions(snapshot: Snapshot, orbit: OrbitRow): RunOptions {
  const { planetaryEphemeris } = orbit.uploadId ? snapshot.auxiliary : orbit.provenance.auxiliary;
  return { blobs: [orbitBlob(snapshot.db, orbit)], auxiliary: { ...snapshot.auxiliary, planetaryEphemeris } };
}

interface EphemerisQuery extends MessageStyle, Partial<OutputAxes> {
  readonly format?: 'csv' | 'parquet' | 'oem' | 'spk';
  readonly view?: EphemerisView;
  readonly covariance?: CovarianceAxes;
}

/** What every format is made from. */
interface Source {
  readonly snapshot: Snapshot;
  readonly options: RunOptions;
  readonly blobId: string;
  readonly request: RowRequest;
  readonly axes: OutputAxes;
  readonly stretches: Stretch[];
}

export async function ephemerisDownload(
  snapshot: Snapshot,
  spool: Spool,
  orbit: OrbitRow,
  request: RowRequest,
  { format = 'csv', view = 'cartesian', covariance, encoding, version, ...query }: EphemerisQuery,
): Promise<Download> {
  const axes = outputAxes(query);
  if (format !== 'oem') refuseFields({ covariance, encoding, version }, 'an OEM');
  const isTable = format === 'csv' || format === 'parquet';
  if (!isTable && view !== 'cartesian')
    throw errorInField('view', `an ${format.toUpperCase()} is always Cartesian: ask for CSV`);
  if (view === 'keplerian' ? isEarthFixed(axes.frame) : view !== 'cartesian' && axes.frame !== 'GCRF')
    throw errorInField('frame', `the view ${view} cannot be given in ${axes.frame}`);
  if (view !== 'cartesian' && axes.centre !== 'earth')
    throw errorInField('centre', `the view ${view} is about the Earth`);
  const { step } = request;
  const [options, blobId] = [orbitRunOptions(snapshot, orbit), orbitBlob(snapshot.db, orbit).id];
  const plan = await snapshot.compute(planEphemeris, { blobId, span: request, withOwnTimes: !step, axes }, options);
  const source = { snapshot, options, blobId, request, axes, stretches: plan.stretches };
  if (isTable) {
    const frame = view === 'sun-earth-rotating' ? view : axes.frame;
    return tableDownload(snapshot, format, csvParts(source, view, orbit.summary.hasCovariance), {
      table: 'ephemeris',
      products: [orbit],
      about: { frame, centre: axes.centre, view, notes: plan.comments, flagBits: FLAGS },
    });
  }

  if (plan.stretches.length === 0)
    throw new AlidadeError('outside-span', "the whole request falls in a gap between the orbit's segments");
  const identity = await messageIdentity(snapshot, orbit, plan.comments);
  if (format === 'oem') return oemDownload(source, identity, { encoding, version }, covariance);
  const stretches = plan.stretches.filter(({ start, stop }) => start < stop);
  if (stretches.length === 0)
    throw new AlidadeError('no-data', 'an SPK file needs a span of time: propagate a single state first');
  return binaryFile(
    await snapshot.compute(spkFile, { blobId, stretches, step, axes, identity }, { ...options, spool }),
  );
}

async function* csvParts(
  source: Source,
  view: EphemerisView,
  withSigmas: boolean,
): AsyncGenerator<string | Uint8Array> {
  const { snapshot, options, blobId, request, axes, stretches } = source;
  // Where two stretches meet, the row is that of the later one.
  const own = stretches.flatMap(({ ownTimes }, i) => [
    ...pagesOf(ownTimes.filter((time) => time !== stretches.at(i + 1)?.ownTimes[0])),
  ]);
  let header = ephemerisHeader(view, withSigmas);
  for (const times of request.step ? gridPages(request, request.step) : own) {
    yield* [header, await snapshot.compute(ephemerisRows, { blobId, times, axes, view }, options)];
    header = '';
  }
  yield header;
}

async function oemDownload(
  { snapshot, options, blobId, request, axes, stretches }: Source,
  identity: MessageIdentity,
  style: MessageStyle,
  covariance: CovarianceAxes | undefined,
): Promise<Download> {
  const writer = new MessageWriter('OEM', style);
  if (covariance && writer.version === 1) throw errorInField('version', 'version 1.0 of the OEM has no covariances');
  const segments = stretches
    .filter(({ start }, i) => start !== stretches.at(i + 1)?.start)
    .map((stretch) => ({
      ...oemTimes(stretch, request),
      part: { first: stretch.first, last: stretch.last },
      interpolation: request.step ? undefined : stretch.interpolation,
    }));
  for (const { part, pages } of covariance ? segments : []) {
    for (const times of pages()) {
      const { time } = await snapshot.compute(firstWithoutCovariance, { blobId, times, part }, options);
      if (time === undefined) continue;
      const advice =
        "an upload has them only at its own covariances' epochs, and a prediction only if it began with one";
      throw errorInField('covariance', `the orbit has none at ${snapshot.utc(time)}: ${advice}`, 'no-data');
    }
  }

  const { catalogueNumber } = identity;
  const comments = [...identity.comments, ...(catalogueNumber ? [`NORAD_CAT_ID ${catalogueNumber}`] : [])];
  async function* parts(): AsyncGenerator<string | Uint8Array> {
    let header = writer.open({ ...identity, comments });
    for (const { span, count, pages, part, interpolation } of segments) {
      header += oemSegmentStart(
        writer,
        identity,
        { ...axes, ...span, samples: count, interpolation },
        snapshot.leapSeconds,
      );
      for (const times of pages()) {
        yield* [header, await snapshot.compute(oemRows, { blobId, times, axes, part, style }, options)];
        header = '';
      }
      if (covariance) {
        const [start, stop] = oemCovarianceMarkers(writer);
        yield start;
        for (const times of pages())
          yield await snapshot.compute(oemRows, { blobId, times, axes, part, style, covariance }, options);
        yield stop;
      }
      yield writer.segmentStop();
    }
    yield writer.close();
  }
  return navigationMessage(writer, parts());
}

/** Besides the rows asked for, a segment of an OEM gets its own ends wherever a burn or a gap cuts it, so that it has no hole. */
function oemTimes(
  stretch: Stretch,
  request: RowRequest,
): { span: { start: bigint; stop: bigint }; count: number; pages: () => Iterable<BigInt64Array> } {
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
    pages,
  };
}
