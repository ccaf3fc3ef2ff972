import type { PointingSummary, Provenance } from '@alidade/api';
import { clipTimeline, formatSpan, intersection, overlaps, valueAt } from '@alidade/astro';
import type { Span, Timeline } from '@alidade/astro';
import { flagNames } from '@alidade/attitude';
import type { InstrumentAlignment } from '@alidade/attitude';
import { AlidadeError, LIMITS } from '@alidade/errors';
import { ckSummary, ckValues, dafBytes, dafEnds } from '@alidade/formats';
import type { ArchivedFile, DafSummary, SpiceFrame } from '@alidade/formats';
import { attitudeChunks } from '@alidade/inputs';
import { vec3 } from '@alidade/math';
import type { Snapshot } from '@alidade/platform';
import type { ProductRow } from '@alidade/store';
import { outlineCk, writeCk } from './ck-tasks.ts';

/** A span, and the product that gives its attitude. */
export interface KernelPiece extends Span {
  readonly product: ProductRow<PointingSummary, Provenance>;
}

export interface MountedFrame extends SpiceFrame {
  readonly alignments: Timeline<InstrumentAlignment>;
}

interface BodyPart {
  readonly summaries: DafSummary[];
  readonly flags: number;
  readonly write: () => Promise<Uint8Array>;
}

/** A segment for each of a product's chunks. They are written only as the client reads them. */
async function bodySegments(snapshot: Snapshot, piece: KernelPiece, frame: number): Promise<BodyPart[]> {
  const { start, stop, product } = piece;
  const chunks = await attitudeChunks(snapshot.db, product.id, { start: start - 1n, stop: stop + 1n });
  const parts = [];
  for (const [k, chunk] of chunks.entries()) {
    // Both of two neighbours get the sample that they share.
    const whole = { start: chunk.start, stop: chunks.at(k + 1)?.start ?? chunk.stop };
    if (!overlaps(whole, piece)) continue;
    const part = { blobId: chunk.blob.id, span: intersection(whole, piece), frame, name: product.id };
    const blobs = chunks.slice(Math.max(0, k - 1), k + 2).map(({ blob }) => blob);
    parts.push({
      ...(await snapshot.compute(outlineCk, part, { blobs: [chunk.blob] })),
      write: () => snapshot.compute(writeCk, { ...part, history: blobs.map(({ id }) => id) }, { blobs }),
    });
  }
  return parts;
}

/** Relative to the body, with an interval for each alignment. */
function instrumentSegment(
  { id, name, alignments }: MountedFrame,
  body: number,
  span: Span,
): { summary: DafSummary; values: Float64Array } {
  const intervals = clipTimeline(alignments, span).map(({ start, stop }) => BigInt64Array.of(start, stop));
  const segment = { name, frame: id, base: body, hasRates: true, intervals };
  const values = ckValues(segment, (time) => {
    const alignment = valueAt(alignments, time);
    if (!alignment) throw new Error(`no alignment was loaded for ${time}`);
    return { toBase: alignment.instrumentToBody, rate: vec3.ZERO };
  });
  return { summary: ckSummary(segment), values };
}

function commentsOn({ product, ...span }: KernelPiece, flags: number, { leapSeconds }: Snapshot): string[] {
  const { id, provenance, summary } = product;
  return [
    `${formatSpan(span, leapSeconds)}: pointing ${id}, made by ${provenance.software} with the method ${summary.method}`,
    `Flags of its samples: ${flagNames(flags).join(', ') || 'none'}. Its table of attitude has their times, and the sigmas.`,
    ...summary.warnings.map((warning) => `Warning: ${warning}`),
  ];
}

/** The pieces are in order of time. */
export async function cKernel(
  snapshot: Snapshot,
  { name, pieces, span, comments }: { name: string; pieces: readonly KernelPiece[]; span: Span; comments: string[] },
  body: SpiceFrame,
  instruments: readonly MountedFrame[],
): Promise<ArchivedFile> {
  const [notes, summaries]: [string[], DafSummary[]] = [[...comments], []];
  const writers: (() => Promise<Uint8Array>)[] = [];
  for (const piece of pieces) {
    let flags = 0;
    for (const part of await bodySegments(snapshot, piece, body.id)) {
      flags |= part.flags;
      summaries.push(...part.summaries);
      writers.push(part.write);
    }
    notes.push(...commentsOn(piece, flags, snapshot));
  }
  if (summaries.length === 0)
    throw new AlidadeError('no-data', 'there is no attitude at these times, and a C-kernel cannot be empty');
  const mounted = instruments
    .filter(({ alignments }) => alignments.some((era) => overlaps(era, span)))
    .map((frame) => instrumentSegment(frame, body.id, span));
  const { head, tail, bytes } = dafEnds('CK', name, notes, [...summaries, ...mounted.map(({ summary }) => summary)]);
  if (bytes > LIMITS.kernelBytes)
    throw new AlidadeError(
      'too-large',
      `the C-kernel would have ${bytes} bytes: ask for shorter spans, which SPICE loads together`,
    );
  async function* parts(): AsyncGenerator<Uint8Array> {
    yield head;
    for (const write of writers) yield await write();
    yield dafBytes(mounted.map(({ values }) => values));
    yield tail;
  }
  return { name, bytes, parts: parts() };
}
