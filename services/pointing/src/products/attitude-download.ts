import type { PointingSummary, Provenance } from '@alidade/api';
import { hull, intersection, overlaps } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { flagNames } from '@alidade/attitude';
import { AlidadeError } from '@alidade/errors';
import { AEM_SEGMENT_STOP, aemHeader, aemSegmentStart } from '@alidade/formats';
import { attitudeChunks } from '@alidade/inputs';
import { ARCSEC } from '@alidade/math';
import { csv, gridIn, gridPages, messageIdentity, plainText } from '@alidade/platform';
import type { Blob, Download, RowRequest, Snapshot } from '@alidade/platform';
import type { ProductRow } from '@alidade/store';
import { ATTITUDE_HEADER, attitudeRows, attitudeStretches } from './attitude-tasks.ts';
import type { Stretch } from './attitude-tasks.ts';
import { fitsDownload } from './table-download.ts';

export async function attitudeDownload(
  snapshot: Snapshot,
  product: ProductRow<PointingSummary, Provenance>,
  request: RowRequest,
  asked: 'csv' | 'aem' | 'fits',
): Promise<Download> {
  if (asked === 'fits') return fitsDownload(snapshot, product, request);
  const format = asked;
  const { db, leapSeconds } = snapshot;
  const { step } = request;
  const chunks = await attitudeChunks(db, product.id, request);

  async function* rows(span: Span): AsyncGenerator<string> {
    for (const chunk of chunks.filter((each) => overlaps(each, span))) {
      const part = intersection(chunk, span);
      for (const at of step ? gridPages(request, step, part) : [part])
        yield await snapshot.compute(attitudeRows, { blobId: chunk.blob.id, at, format }, { blobs: [chunk.blob] });
    }
  }

  async function* csvParts(): AsyncGenerator<string> {
    yield ATTITUDE_HEADER;
    yield* rows(request);
  }
  if (format === 'csv') return csv(csvParts());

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
    'The quaternions take body vectors into ICRF. Gaps lie between segments.',
  ]);
  async function* aemParts(): AsyncGenerator<string> {
    yield aemHeader(identity);
    for (const { span, comments } of segments) {
      yield aemSegmentStart(identity, span, comments, leapSeconds);
      yield* rows(span);
      yield AEM_SEGMENT_STOP;
    }
  }
  return plainText(aemParts());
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
function commentsOn({ flags, largestVariances }: Stretch): string[] {
  const sigmas = largestVariances.some(Number.isNaN)
    ? 'unknown'
    : largestVariances.map((variance) => (Math.sqrt(variance) / ARCSEC).toPrecision(4)).join(' ');
  return [
    `Largest sigma about body x, y, z in arcsec: ${sigmas}`,
    `Flags: ${flags}${flags ? ` (${flagNames(flags).join(', ')})` : ''}`,
  ];
}
