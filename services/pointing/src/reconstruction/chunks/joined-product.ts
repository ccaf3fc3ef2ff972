// From the chunks of a long reconstruction to one product.
import type { PointingSummary } from '@alidade/api';
import { formatSpan, formatUtc, hull } from '@alidade/astro';
import type { Sky, Span } from '@alidade/astro';
import { joinChunks, LINK } from '@alidade/attitude';
import type { JoinedStates, Pins } from '@alidade/attitude';
import { AlidadeError } from '@alidade/errors';
import { STORED_PINS } from '@alidade/inputs';
import type { Handover, StoredPins } from '@alidade/inputs';
import { matrix } from '@alidade/math';
import { shortList } from '@alidade/platform/compute';
import type { ProductDraft } from '@alidade/platform/compute';
import { products } from '@alidade/store';
import type { Transaction } from '@alidade/store';
import { describeSigmas, describeStretches, strayTimeWarnings } from '../../products/quality.ts';
import type { Stretch } from '../../products/quality.ts';
import type { ChunkSamples } from './chunk-part.ts';
import { signsOf, tailOf } from './edges.ts';
import { joins } from './fan-out.ts';
import type { SolvedChunk, SolvedChunks } from './fan-out.ts';
import { addCounts, joinSensors } from './joined-sensors.ts';
import { pinnedVariances } from './sigma-sample.ts';

export interface JoinedProduct extends Omit<ProductDraft<PointingSummary>, 'content'> {
  readonly pinned: readonly { readonly pins?: Uint8Array; readonly stored: readonly products.StoredChunk[] }[];
}

type PinnedChunk = SolvedChunk & { readonly pins?: Pins; readonly states?: JoinedStates };
type SampledChunk = PinnedChunk & { readonly samples: ChunkSamples; readonly era: number };
type LinkedChunk = SampledChunk & Pick<StoredPins, 'sign' | 'tail'>;

function pin(chunks: readonly SolvedChunk[]): PinnedChunk[] {
  const links = chunks.flatMap((chunk) => chunk.links ?? []);
  if (links.length === 0) return [...chunks];
  const { pins, states } = joinChunks(links);
  let next = 0;
  return chunks.map((chunk) => (chunk.links ? { ...chunk, pins: pins[next], states: states[next++] } : chunk));
}

/** An era that lies in the span's margin gives one sample, which is needed only if no other reaches that end. */
function withoutStrays(chunks: readonly SampledChunk[]): SampledChunk[] {
  const inside = chunks.filter(({ samples: { span } }) => span.start <= span.stop);
  const [start, stop] = [inside.at(0)?.samples.span.start, inside.at(-1)?.samples.span.stop];
  return chunks.filter(
    ({ samples: { span } }) => span.start <= span.stop || (span.start !== start && span.stop !== stop),
  );
}

function link(chunks: readonly SampledChunk[], maxGapS: number): LinkedChunk[] {
  const signs = signsOf(chunks.map(({ samples }) => samples.edges));
  return chunks.map((chunk, k) => {
    const { era, pins, samples } = chunks.at(k + 1) ?? chunk;
    const [own, next] = [chunk.samples.edges, samples.edges];
    const tail =
      era > chunk.era && own && next && pins ? tailOf(own, next, { pins, sign: signs[k + 1] }, maxGapS) : undefined;
    return { ...chunk, sign: signs[k], tail };
  });
}

function handoverOf({ states, links, layout }: PinnedChunk): Handover | undefined {
  if (!states || !links || !layout) return undefined;
  const places = links.keys.map((key) => states.keys.indexOf(key));
  return {
    time: states.time,
    layout: layout.handover,
    values: Float64Array.from(places, (place, i) => (i < 3 ? 0 : states.values[place])),
    covariance: matrix.block(states.covariance, places).values,
  };
}

/** A stretch that runs through a seam comes from both chunks, and a gap at one from neither. */
function joinStretches(chunks: readonly LinkedChunk[]): { stretches: Stretch[]; gaps: number } {
  const stretches: Stretch[] = [];
  let [gaps, solvedUntil]: [number, bigint?] = [0, undefined];
  chunks.forEach(({ samples: { span, solved, ...own }, pins }, k) => {
    const isLinked = k > 0 && chunks[k - 1].tail?.link === LINK.continuous;
    if (solved && solvedUntil !== undefined && solvedUntil < solved.start && !isLinked) {
      stretches.push({ flag: 'gap', start: solvedUntil, stop: solved.start });
      gaps++;
    }
    solvedUntil = solved?.stop ?? solvedUntil;
    const found = pins?.flags
      ? [...own.stretches.filter(({ flag }) => flag !== 'poorFit'), { flag: 'poorFit', ...span }]
      : own.stretches;
    for (const stretch of found) {
      const reached =
        k > 0 && stretch.start <= span.start && stretch.flag !== 'gap' ? chunks[k - 1].samples.span.stop : undefined;
      const before = stretches.findLastIndex(({ flag, stop }) => flag === stretch.flag && stop === reached);
      if (before < 0) stretches.push(stretch);
      else stretches[before] = { ...stretches[before], stop: stretch.stop };
    }
  });
  return { stretches, gaps };
}

/** Warnings that differ only in their numbers are given once, for the first chunk that has them. */
function joinWarnings(chunks: readonly PinnedChunk[], { leapSeconds }: Sky): string[] {
  const kinds = new Map<string, { text: string; span?: Span; count: number; areAlike: boolean }>();
  for (const { warnings, samples } of chunks) {
    for (const text of new Set(warnings)) {
      const kind = text.replace(/(?<![\w"])\d[\d.:TZe+-]*/g, '');
      const { count = 0, areAlike = true, ...first } = kinds.get(kind) ?? { text, span: samples?.span };
      kinds.set(kind, { ...first, count: count + 1, areAlike: areAlike && text === first.text });
    }
  }
  return Array.from(kinds.values(), ({ text, span, count, areAlike }) => {
    if (areAlike && count === chunks.length) return text;
    const where = span ? `in the chunk from ${formatSpan(span, leapSeconds)}` : 'in one chunk';
    return `${where}${count > 1 ? `, and likewise in ${count - 1} more` : ''}: ${text}`;
  });
}

function seamWarnings(chunks: readonly PinnedChunk[], { leapSeconds }: Sky): string[] {
  const poor = chunks.flatMap(({ pins, samples }) => (pins?.flags && samples ? [samples.span] : []));
  const broken = chunks.flatMap((chunk, k) =>
    k > 0 && !joins(chunks[k - 1], chunk) ? (chunk.bounds.start ?? []) : [],
  );
  return [
    ...poor
      .slice(0, 1)
      .map(
        (span) =>
          `${poor.length} chunk(s) disagree with the others about the alignments or the gyro's errors, and are flagged poorFit, the first from ${formatSpan(span, leapSeconds)}: these change by more than their stated walks and cycles allow`,
      ),
    ...broken
      .slice(0, 1)
      .map(
        (time) =>
          `at ${broken.length} seam(s), the first at ${formatUtc(time, leapSeconds)}, only the gyro speaks for too long to carry the attitude across: a larger chunkS may bridge them`,
      ),
  ];
}

export function joinProduct({ eras, chunkS, handOverAt, maxGapS, reused }: SolvedChunks, sky: Sky): JoinedProduct {
  const byEra = eras.map(({ chunks }) => pin(chunks));
  const all = byEra.flat();
  const withSamples = byEra.flatMap((chunks, era) =>
    chunks.flatMap(({ samples, ...chunk }) => (samples ? [{ ...chunk, samples, era }] : [])),
  );
  const sampled = link(withoutStrays(withSamples), maxGapS);
  if (!sampled.some(({ samples: { solved, span } }) => solved && span.start <= span.stop)) {
    const { code = 'no-data', message = 'the stored telemetry gives no attitude' } =
      all.find(({ failure }) => failure)?.failure ?? {};
    throw new AlidadeError(code, message);
  }

  const spans = sampled.map(({ samples }) => samples.span);
  const { stretches, gaps } = joinStretches(sampled);
  const [even, any]: number[][][] = [[], []];
  for (const {
    samples: { sigmas },
    pins,
  } of sampled) {
    const variances = sigmas && pins ? pinnedVariances(sigmas, pins) : [];
    even.push(...variances.slice(0, sigmas?.even));
    any.push(...variances);
  }
  const byAxis = (rows: number[][]): Float64Array[] =>
    [0, 1, 2].map((axis) => Float64Array.from(rows, (row) => row[axis]));
  const qualities = sampled.map(({ samples: { quality }, pins }) =>
    pins?.flags ? { ...quality, flagged: { ...quality.flagged, poorFit: quality.samples } } : quality,
  );
  const beams = sampled.reduce((most, { samples }) => Math.max(most, samples.beams), 0);
  const summary: PointingSummary = {
    method: 'smoother',
    samples: qualities.reduce((sum, { samples }) => sum + samples, 0),
    flagged: addCounts(qualities.map(({ flagged }) => flagged)) ?? {},
    gaps: qualities.reduce((sum, quality) => sum + quality.gaps, gaps),
    sigmaArcsec: describeSigmas(byAxis(even), byAxis(any)),
    stretches: describeStretches(stretches, sky.leapSeconds),
    ...(beams > 0 && { beams }),
    tables: [...new Set(sampled.flatMap(({ samples }) => samples.tables))],
    chunks: { chunkS, count: all.length, reused },
    sensors: eras.flatMap(({ sensors }, era) =>
      joinSensors(sensors, byEra[era], byEra[era].findLast(({ states }) => states)?.states, sky),
    ),
    warnings: shortList([
      ...strayTimeWarnings(
        { times: BigInt64Array.from(spans.flatMap(({ start, stop }) => [start, stop])) },
        sky.leapSeconds,
      ),
      ...byEra.flatMap((chunks) => seamWarnings(chunks, sky)),
      ...joinWarnings(all, sky),
    ]),
  };

  const handingOver = all.find(({ bounds }) => handOverAt !== undefined && bounds.stop === handOverAt);
  const handover = handingOver && handoverOf(handingOver);
  const pinned = sampled.flatMap(({ pins, sign, tail, stored }, k) => {
    const pack = (more: Partial<StoredPins>): Uint8Array | undefined =>
      pins && STORED_PINS.pack({ ...pins, sign, ...more });
    if (!tail) return [{ stored, pins: pack({ handover: k === sampled.length - 1 ? handover : undefined }) }];
    return [
      { stored: stored.slice(0, -1), pins: pack({}) },
      { stored: stored.slice(-1), pins: pack({ tail }) },
    ].filter((part) => part.stored.length > 0);
  });
  return { span: spans.reduce(hull), summary, pinned };
}

export async function storeJoined(
  tx: Transaction,
  { span, summary, pinned }: JoinedProduct,
): Promise<ProductDraft<PointingSummary>> {
  const content: products.StoredChunk[] = [];
  for (const { pins, stored } of pinned) {
    const pinsId = pins && (await products.addChunk(tx, pins));
    // Chunks that do not join may overlap a little, and then the later one counts.
    while (content.length > 0 && content[content.length - 1].start >= stored[0].start) content.pop();
    content.push(...stored.map((chunk) => ({ ...chunk, pinsId })));
  }
  // Each answers for all times up to the next.
  return {
    span,
    summary,
    content: content.map((chunk, k) => ({ ...chunk, stop: content.at(k + 1)?.start ?? chunk.stop })),
  };
}
