// One chunk of a long reconstruction, which any worker may take.
import type { PointingSummary, SensorSummary } from '@alidade/api';
import { ALL_TIME, intersection, widen } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { hasSolution, LINK, sliceSamples } from '@alidade/attitude';
import type { AttitudeSamples, ChunkBounds, ChunkLinks, ChunkSolution } from '@alidade/attitude';
import type { ErrorCode } from '@alidade/errors';
import { lastAtOrBefore } from '@alidade/math';
import { definePart } from '@alidade/platform/compute';
import { products } from '@alidade/store';
import { toChunks } from '../../products/product.ts';
import { qualityOf, stretchesOf } from '../../products/quality.ts';
import type { Stretch } from '../../products/quality.ts';
import { findTelemetry, loadSurveyed, SAMPLE_MARGIN_S } from '../../sensors/stored-telemetry.ts';
import type { StoredTelemetry } from '../../sensors/stored-telemetry.ts';
import { runMethods, sampledWithin, samplesAround } from '../run-methods.ts';
import type { Reconstruction } from '../run-methods.ts';
import type { StateLayout } from '../state-report.ts';
import { edgesOf } from './edges.ts';
import type { ChunkEdges } from './edges.ts';
import { sampleSigmas } from './sigma-sample.ts';
import type { SigmaSample } from './sigma-sample.ts';

/** It holds nothing of the request that does not bear on the chunk, so that another request can use the same output. */
export interface ChunkOrder extends Omit<Reconstruction, 'telemetry'> {
  readonly chunk: ChunkBounds;
  readonly orbit?: string;
  /** The sensors, from the start of the overlap before the chunk to the end of that after it. */
  readonly window: StoredTelemetry['sensors'][number];
  /** The ends of the requested span that fall in the chunk. */
  readonly wanted: Span;
}

/** Of a chunk that has samples. */
export interface ChunkSamples {
  readonly span: Span;
  /** From the first to the last that has a solution. */
  readonly solved?: Span;
  /** Without the sample that it shares with the next chunk. */
  readonly quality: Pick<PointingSummary, 'samples' | 'flagged' | 'gaps'>;
  readonly stretches: readonly Stretch[];
  readonly sigmas?: SigmaSample;
  readonly edges?: ChunkEdges;
  readonly tables: readonly string[];
  readonly beams: number;
}

export interface ChunkOutcome<Stored = products.StoredChunk> {
  readonly seams: ChunkSolution['seams'];
  readonly links?: ChunkLinks;
  readonly layout?: StateLayout;
  readonly samples?: ChunkSamples;
  readonly stored: readonly Stored[];
  readonly sensors: readonly SensorSummary[];
  readonly warnings: readonly string[];
  readonly failure?: { readonly code: ErrorCode; readonly message: string };
}

function solvedSpan({ times, flags }: AttitudeSamples): Span | undefined {
  const first = flags.findIndex(hasSolution);
  return first < 0 ? undefined : { start: times[first], stop: times[flags.findLastIndex(hasSolution)] };
}

export const reconstructChunk = definePart('pointing.reconstruct/chunk', {
  reusable: true,

  async load(job, { window, orbit, ...order }: ChunkOrder) {
    const survey = await findTelemetry(job, widen(window, -SAMPLE_MARGIN_S), [window]);
    return { ...order, telemetry: await loadSurveyed({ ...job, input: { orbit } }, survey) };
  },

  compute({ wanted, ...run }, context): ChunkOutcome<products.ProductChunk> {
    const found = runMethods(run, context);
    const { chunk, sensors = [] } = found.reports.at(0) ?? {};
    const [start, stop] = [run.chunk.start, run.chunk.stop].map((cut) =>
      cut === undefined ? undefined : { cut, isNode: false, isAdrift: false },
    );
    const { seams = { start, stop }, links, layout, sensitivities } = chunk ?? {};
    const failure = found.failure && { code: found.failure.code, message: found.failure.message };
    const outcome = { seams, links, layout, sensors, warnings: found.warnings, failure };

    const own = { start: seams.start?.cut ?? ALL_TIME.start, stop: seams.stop ? seams.stop.cut - 1n : ALL_TIME.stop };
    const shared = seams.stop?.isNode ? 1n : 0n;
    const around = samplesAround(found.samples, wanted);
    const [from, to] = [own.start - 1n, own.stop + shared].map((time) => lastAtOrBefore(around.times, time) + 1);
    // The node that it shares with the next chunk is no sample of its own.
    if (to - from <= shared) return { ...outcome, stored: [] };
    const samples = sliceSamples(around, from, to);
    samples.links[to - from - 1] = LINK.none;
    const tables = found.tables.finish(intersection(own, wanted));
    const { gaps, ...withShared } = qualityOf(samples);
    return {
      ...outcome,
      stored: toChunks(samples, { tables, beams: found.beams, sensitivities }),
      samples: {
        span: sampledWithin(samples, wanted),
        solved: solvedSpan(samples),
        quality: { ...(shared ? qualityOf(sliceSamples(samples, 0, to - from - 1)) : withShared), gaps },
        stretches: stretchesOf(samples),
        sigmas: sensitivities && sampleSigmas(samples, sensitivities),
        edges: sensitivities && edgesOf(samples, sensitivities),
        tables: tables.map(({ name }) => name),
        beams: Math.max(0, ...found.beams.map(({ count }) => count)),
      },
    };
  },

  save: async (tx, outcome): Promise<ChunkOutcome> => ({
    ...outcome,
    stored: await products.storeChunks(tx, outcome.stored),
  }),

  chunksOf: ({ stored }) => stored.map(({ chunkId }) => chunkId),
});
