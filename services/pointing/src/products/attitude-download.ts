import type { PointingSummary, Provenance } from '@alidade/api';
import { hull, intersection, overlaps } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { flagNames } from '@alidade/attitude';
import { AlidadeError } from '@alidade/errors';
import { AemWriter, MessageWriter, writeApm } from '@alidade/formats';
import type { AttitudeForm, Thinning } from '@alidade/formats';
import { attitudeChunks } from '@alidade/inputs';
import { ARCSEC } from '@alidade/math';
import {
  gridIn,
  gridPages,
  messageIdentity,
  navigationMessage,
  refuseFields,
  tableDownload,
  thinningOf,
} from '@alidade/platform';
import type { Blob, Download, RowRequest, Snapshot } from '@alidade/platform';
import type { ProductRow } from '@alidade/store';
import { csvHeader } from '../lookup/encode.ts';
import { lookupDownload } from '../lookup/lookup-download.ts';
import { productSource } from '../lookup/source.ts';
import { spannedTimes } from '../lookup/spanned-times.ts';
import { aemLines, attitudePoint, attitudeStretches, THINNED_LAYOUT, thinnedAttitudeRows } from './attitude-tasks.ts';
import type { Stretch } from './attitude-tasks.ts';
import { hdf5Download } from './hdf5-download.ts';
import { fitsDownload } from './table-download.ts';
import { attitudeFacts } from './table-facts.ts';

export async function attitudeDownload(
  snapshot: Snapshot,
  product: ProductRow<PointingSummary, Provenance>,
  request: RowRequest,
  {
    format = 'csv',
    frame,
    encoding,
    version,
  }: AttitudeForm & { format?: 'csv' | 'parquet' | 'aem' | 'apm' | 'fits' | 'hdf5' },
): Promise<Download> {
  const form = { frame, encoding, version };
  if (format === 'apm') return apmDownload(snapshot, product, request.start, form);
  if (format !== 'aem') refuseFields(form, 'an AEM or an APM');
  if (format === 'fits') return fitsDownload(snapshot, product, request);
  if (format === 'hdf5') return hdf5Download(snapshot, product, request);
  if (format === 'aem') return aemDownload(snapshot, product, request, form);
  const thinning = thinningOf(request);
  if (thinning) return thinnedDownload(snapshot, product, thinning, format);
  const times = spannedTimes(snapshot, request);
  return lookupDownload(snapshot, productSource(product, request), times, { table: 'attitude', format });
}

function thinnedDownload(
  snapshot: Snapshot,
  product: ProductRow<PointingSummary, Provenance>,
  thinning: Thinning,
  format: string,
): Download {
  async function* parts(): AsyncGenerator<string | Uint8Array> {
    yield csvHeader(THINNED_LAYOUT.columns);
    for (const chunk of await attitudeChunks(snapshot.db, product.id, thinning)) {
      if (!overlaps(chunk, thinning)) continue;
      const input = { blobId: chunk.blob.id, span: intersection(chunk, thinning), thinning };
      yield await snapshot.compute(thinnedAttitudeRows, input, { blobs: [chunk.blob] });
    }
  }
  return tableDownload(snapshot, format, parts(), { table: 'attitude', products: [product], about: attitudeFacts() });
}

async function aemDownload(
  snapshot: Snapshot,
  product: ProductRow<PointingSummary, Provenance>,
  request: RowRequest,
  form: AttitudeForm,
): Promise<Download> {
  const { step } = request;
  const chunks = await attitudeChunks(snapshot.db, product.id, request);
  const writer = new AemWriter(form, snapshot.leapSeconds);

  async function* rows(span: Span): AsyncGenerator<string | Uint8Array> {
    for (const chunk of chunks.filter((each) => overlaps(each, span))) {
      const part = intersection(chunk, span);
      for (const at of step ? gridPages(request, step, part) : [part])
        yield await snapshot.compute(aemLines, { blobId: chunk.blob.id, at, form }, { blobs: [chunk.blob] });
    }
  }

  const segments = (
    await stretchesOf(
      snapshot,
      chunks.map(({ blob }) => blob),
      request,
    )
  ).flatMap((stretch) => {
    const grid = step && gridIn(request, step, stretch);
    const span = grid
      ? grid.count > 0
        ? { start: grid.first, stop: grid.first + BigInt(grid.count - 1) * step }
        : undefined
      : stretch.samples;
    return span ? [{ span, comments: commentsOn(stretch) }] : [];
  });
  if (segments.length === 0)
    throw new AlidadeError(
      'no-data',
      'the product has no attitude at the times that were asked for, and an AEM cannot be empty',
    );
  const identity = await messageIdentity(snapshot, product, [
    `The quaternions take body vectors into ${form.frame ?? 'ICRF'}. Gaps lie between segments.`,
  ]);
  async function* aemParts(): AsyncGenerator<string | Uint8Array> {
    yield writer.open(identity);
    for (const { span, comments } of segments) {
      yield writer.attitudesStart(identity, span, comments);
      yield* rows(span);
      yield writer.segmentStop();
    }
    yield writer.close();
  }
  return navigationMessage(writer, aemParts());
}

async function apmDownload(
  snapshot: Snapshot,
  product: ProductRow<PointingSummary, Provenance>,
  time: Instant,
  form: AttitudeForm,
): Promise<Download> {
  const blob = (await attitudeChunks(snapshot.db, product.id, { start: time, stop: time })).at(-1)?.blob;
  const point = blob && (await snapshot.compute(attitudePoint, { blobId: blob.id, time }, { blobs: [blob] }));
  if (!point?.quaternion) throw new AlidadeError('no-data', `the product has no attitude at ${snapshot.utc(time)}`);
  const identity = await messageIdentity(
    snapshot,
    product,
    commentsOn({ ...point, largestVariances: point.variances }),
  );
  const text = writeApm(identity, { time, bodyToIcrf: point.quaternion }, form, snapshot.leapSeconds);
  return navigationMessage(new MessageWriter('APM', form), [text]);
}

async function stretchesOf(snapshot: Snapshot, chunks: readonly Blob[], span: Span): Promise<Stretch[]> {
  const stretches: Stretch[] = [];
  for (const blob of chunks) {
    for (const next of await snapshot.compute(attitudeStretches, { blobId: blob.id, span }, { blobs: [blob] })) {
      const last = stretches.at(-1);
      const joins =
        last?.stop === next.start &&
        (last.quality === next.quality || last.start === last.stop || next.start === next.stop);
      if (joins) stretches[stretches.length - 1] = join(last, next);
      else stretches.push(next);
    }
  }
  return stretches;
}

function join(a: Stretch, b: Stretch): Stretch {
  return {
    ...hull(a, b),
    quality: a.quality | b.quality,
    flags: a.flags | b.flags,
    largestVariances: a.largestVariances.map((variance, axis) => Math.max(variance, b.largestVariances[axis])),
    samples: a.samples && b.samples ? hull(a.samples, b.samples) : (a.samples ?? b.samples),
  };
}

/** An AEM has no place for sigmas or flags but its comments. */
function commentsOn({ flags, largestVariances }: Pick<Stretch, 'flags' | 'largestVariances'>): string[] {
  const sigmas = largestVariances.some(Number.isNaN)
    ? 'unknown'
    : largestVariances.map((variance) => (Math.sqrt(variance) / ARCSEC).toPrecision(4)).join(' ');
  return [
    `Largest sigma about body x, y, z in arcsec: ${sigmas}`,
    `Flags: ${flags}${flags ? ` (${flagNames(flags).join(', ')})` : ''}`,
  ];
}
