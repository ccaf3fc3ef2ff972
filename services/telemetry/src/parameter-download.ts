import { ALL_TIME, compareInstants, hull, overlaps, spanOf } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { AlidadeError, quote } from '@alidade/errors';
import { isNamed, packetParameters } from '@alidade/formats';
import type { Thinning } from '@alidade/formats';
import { timedEntries } from '@alidade/inputs';
import type { ChunkEntry, TelemetryArchive } from '@alidade/inputs';
import { lastAtOrBefore } from '@alidade/math';
import { gridPages, PAGE_ROWS, resolveRows, tableDownload, thinningOf } from '@alidade/platform';
import type { Download, RowRequest, Snapshot } from '@alidade/platform';
import { valueColumn } from './parameter-column.ts';
import { decodeParameter, parameterRows } from './parameter-tasks.ts';
import type { Series, Wanted } from './parameter-tasks.ts';

/** Chunks whose times interleave, so that they must be ordered together. Clusters follow each other in time. */
interface Cluster extends Span {
  readonly entries: ChunkEntry[];
}

function clustersOf(entries: readonly ChunkEntry[]): Cluster[] {
  const clusters: Cluster[] = [];
  for (const entry of timedEntries(entries).sort((a, b) => compareInstants(a.start, b.start))) {
    const last = clusters.at(-1);
    if (last && overlaps(last, entry))
      clusters[clusters.length - 1] = { ...hull(last, entry), entries: [...last.entries, entry] };
    else clusters.push({ start: entry.start, stop: entry.stop, entries: [entry] });
  }
  return clusters;
}

/** Reads one parameter a cluster at a time, so that memory does not grow with the span. */
class ParameterReader {
  private readonly clusters: Cluster[];

  constructor(
    private readonly snapshot: Snapshot,
    private readonly archive: TelemetryArchive,
    private readonly wanted: Wanted,
    private readonly entries: readonly ChunkEntry[],
  ) {
    this.clusters = clustersOf(entries);
  }

  /** From the first value with a time to the last. */
  async span(): Promise<Span | undefined> {
    const ends = { ...ALL_TIME, buckets: 1 };
    const first = await this.firstFilled(this.clusters, ends);
    const last = this.clusters.length === 1 ? first : await this.firstFilled(this.clusters.toReversed(), ends);
    return first && last && { start: first.times[0], stop: last.times[last.times.length - 1] };
  }

  async *timedRows(span: RowRequest): AsyncGenerator<string | Uint8Array> {
    for (const cluster of this.clusters.filter((each) => overlaps(each, span))) {
      const series = await this.decode(cluster.entries, true, thinningOf(span));
      yield* this.rows(
        series,
        lastAtOrBefore(series.times, span.start - 1n) + 1,
        lastAtOrBefore(series.times, span.stop) + 1,
      );
    }
  }

  /** In order of arrival: upload by upload, and within each as the file had them. */
  async *untimedRows(): AsyncGenerator<string | Uint8Array> {
    const untimed = this.entries.filter((entry) => entry.hasUntimed);
    for (const upload of new Set(untimed.map((entry) => entry.uploadId))) {
      const series = await this.decode(
        untimed.filter((entry) => entry.uploadId === upload),
        false,
      );
      yield* this.rows(series, 0, series.times.length);
    }
  }

  /** Values are held, never interpolated: a parameter may be a counter, a mode or an angle that wraps. */
  async *gridRows(request: Span, step: bigint): AsyncGenerator<string | Uint8Array> {
    const ahead = this.clusters.filter((cluster) => cluster.stop >= request.start && cluster.start <= request.stop);
    let held = await this.firstFilled(this.clusters.filter((cluster) => cluster.stop < request.start).reverse());
    for (const cluster of [...ahead, undefined]) {
      const next = cluster && (await this.decode(cluster.entries, true));
      if (next?.times.length === 0) continue;
      if (held)
        yield* this.heldRows(
          held,
          gridPages(request, step, { start: held.times[0], stop: next ? next.times[0] - 1n : ALL_TIME.stop }),
        );
      held = next;
    }
  }

  private async *heldRows(series: Series, pages: Iterable<BigInt64Array>): AsyncGenerator<string | Uint8Array> {
    for (const times of pages) {
      const indices = Array.from(times, (time) => lastAtOrBefore(series.times, time));
      yield await this.snapshot.compute(parameterRows, {
        times,
        cells: indices.map((i) => series.cells[i]),
        takenAt: BigInt64Array.from(indices, (i) => series.times[i]),
      });
    }
  }

  private async *rows(
    { times, cells, skipped }: Series,
    from: number,
    to: number,
  ): AsyncGenerator<string | Uint8Array> {
    for (let at = from; at < to; at += PAGE_ROWS) {
      const end = Math.min(to, at + PAGE_ROWS);
      yield await this.snapshot.compute(parameterRows, {
        times: times.slice(at, end),
        cells: cells.slice(at, end),
        skipped: skipped?.slice(at, end),
      });
    }
  }

  /** A cluster can be empty, if all its packets of this parameter have been withdrawn. */
  private async firstFilled(clusters: readonly Cluster[], thinning?: Thinning): Promise<Series | undefined> {
    for (const { entries } of clusters) {
      const series = await this.decode(entries, true, thinning);
      if (series.times.length > 0) return series;
    }
    return undefined;
  }

  private async decode(entries: readonly ChunkEntry[], timed: boolean, thinning?: Thinning): Promise<Series> {
    const { archive, wanted } = this;
    return this.snapshot.compute(decodeParameter, {
      chunks: await archive.load(entries),
      decodings: archive.decodings,
      ...wanted,
      timed,
      thinning,
    });
  }
}

/** It decodes the two ends of the archive alone. */
export async function parameterSpan(
  snapshot: Snapshot,
  archive: TelemetryArchive,
  name: string,
): Promise<Span | undefined> {
  return new ParameterReader(snapshot, archive, { name }, await archive.entries(archive.containersOf(name))).span();
}

/** Values without a time come last, and only if the whole span is asked for. */
export async function parameterDownload(
  snapshot: Snapshot,
  archive: TelemetryArchive,
  name: string,
  query: { start?: string; stop?: string; step?: number; buckets?: number; raw?: boolean; format?: string },
): Promise<Download> {
  const entries = await archive.entries(archive.containersOf(name));
  const isTime = ({ value }: (typeof archive.decodings)[number]): boolean =>
    packetParameters(value.definition).some((each) => each.time?.origin && isNamed(each, name));
  const withUtc = !query.raw && archive.decodings.some(isTime);
  const reader = new ParameterReader(snapshot, archive, { name, raw: query.raw, withUtc }, entries);
  let request: RowRequest | undefined;
  if ((query.start ?? query.stop ?? query.step ?? query.buckets) !== undefined) {
    const span = await reader.span();
    const [start, stop] = (['start', 'stop'] as const).map(
      (end) => snapshot.time(query[end], end) ?? (span ?? ALL_TIME)[end],
    );
    archive.requireCorrelation(entries, spanOf([start, stop]));
    if (!span)
      throw new AlidadeError(
        'outside-span',
        `no value of ${quote(name)} has a time: either no packet carries it, or telemetry.time is not configured`,
      );
    request = resolveRows(query, span, snapshot);
  }

  async function* parts(): AsyncGenerator<string | Uint8Array> {
    yield `utc,value${withUtc ? ',value_utc' : ''},tai_ns${request?.step ? ',sample_utc' : ''}${request?.buckets ? ',skipped' : ''}\n`;
    yield* request?.step ? reader.gridRows(request, request.step) : reader.timedRows(request ?? ALL_TIME);
    if (!request) yield* reader.untimedRows();
  }
  return tableDownload(snapshot, query.format, parts(), {
    table: 'parameter',
    spacecraft: archive.spacecraft,
    columns: { value: valueColumn(archive.definitions, name, query.raw) },
    about: { parameter: name, raw: query.raw ?? false },
  });
}
