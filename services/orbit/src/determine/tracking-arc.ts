// From stored tracking to the measurement models of one arc.
import type { Spacecraft } from '@alidade/api';
import { contains, intersection, later, mapTimeline, overlaps } from '@alidade/astro';
import type { Instant, Span, Timeline } from '@alidade/astro';
import { AlidadeError, quote } from '@alidade/errors';
import type { TrackingSeries } from '@alidade/formats';
import { nameKey } from '@alidade/inputs';
import type { JobContext } from '@alidade/platform/compute';
import { tracking } from '@alidade/store';
import type { MeasurementModel } from '@alidade/trajectory';
import { siteOf } from '../stations.ts';
import type { StationDirectory } from '../stations.ts';
import { mergeSeries, stationOf, USED_TYPES, STORED_SERIES } from '../tracking/series.ts';
import { excludes } from './excluded.ts';
import type { Excluded } from './excluded.ts';
import { modelOf } from './models.ts';
import type { Noise } from './models.ts';

export interface TrackingArc {
  readonly span: Span;
  /** Usable series of known stations, in the order in which they came. */
  readonly series: readonly TrackingSeries[];
  readonly stations: StationDirectory;
  readonly noise: Timeline<Noise>;
  /** Why other series of the arc are left out. */
  readonly leftOut: readonly string[];
}

function reasonUnusable(series: TrackingSeries, stations: StationDirectory): string | undefined {
  const station = stationOf(series);
  if (station === undefined)
    return `${series.type} on the path ${series.path.map(quote).join(', ')} is not used: only ${USED_TYPES} are`;
  return stations.has(nameKey(station))
    ? undefined
    : `the measurements of ${quote(station)} are not used: no station has that name or alias`;
}

export function noTracking(where: string, reasons: Iterable<string>): AlidadeError {
  return new AlidadeError(
    'no-data',
    [`there is no usable tracking ${where}`, ...[...new Set(reasons)].slice(0, 5)].join('; '),
  );
}

/** The time tag of the newest measurement that a fit can use. */
export async function newestMeasurement(
  { snapshot, spacecraft }: JobContext<unknown>,
  stations: StationDirectory,
  newestFix?: Instant,
): Promise<Instant> {
  const reasons = [];
  for (;;) {
    const rows = await tracking.latest(snapshot.db, spacecraft, snapshot.asOf, reasons.length);
    if (rows.length === 0 && newestFix !== undefined) return newestFix;
    if (rows.length === 0) throw noTracking(`for ${quote(spacecraft)}`, reasons);
    for (const { data, stop } of rows) {
      const reason = reasonUnusable(STORED_SERIES.unpack(data), stations);
      if (reason === undefined) return later(stop, newestFix ?? stop);
      reasons.push(reason);
    }
  }
}

export async function loadTrackingArc(
  { snapshot, spacecraft }: JobContext<unknown>,
  span: Span,
  stations: StationDirectory,
): Promise<TrackingArc> {
  const [series, leftOut]: [TrackingSeries[], string[]] = [[], []];
  for (const { uploadId, data } of await tracking.overlapping(snapshot.db, spacecraft, span, snapshot.asOf)) {
    const each = STORED_SERIES.unpack(data);
    const reason = reasonUnusable(each, stations);
    if (reason !== undefined) leftOut.push(reason);
    else if (each.times.some((time) => contains(span, time))) {
      series.push(each);
      snapshot.useUpload(uploadId);
      snapshot.versionsIn(stations.get(nameKey(stationOf(each) ?? '')) ?? [], span);
    }
  }
  const versions = snapshot.versionsIn(await snapshot.timeline<Spacecraft>('spacecraft', spacecraft), span);
  return { span, series, stations, leftOut, noise: mapTimeline(versions, ({ document }) => document.tracking ?? {}) };
}

function within(series: TrackingSeries, counts: Uint8Array, span: Span): TrackingSeries {
  const keep = (_: unknown, i: number): boolean => counts[i] === 1 && contains(span, series.times[i]);
  return { ...series, times: series.times.filter(keep), values: series.values.filter(keep) };
}

/** Each measurement counts once, with the station and the noise that held at its own time. */
export function trackingModels(
  { span, series, stations, noise, leftOut }: TrackingArc,
  exclusions: readonly Excluded[],
): {
  models: MeasurementModel[];
  excluded: number;
  warnings: string[];
} {
  const warnings = [...leftOut];
  let excluded = 0;
  const models = mergeSeries(series, stations, []).flatMap(({ counts }, s) => {
    const versions = stations.get(nameKey(stationOf(series[s]) ?? '')) ?? [];
    const { type, times } = series[s];
    const isExcluded = excludes(
      exclusions,
      type === 'RANGE' ? 'range' : type.startsWith('ANGLE') ? 'angles' : 'doppler',
      versions[0].value.name,
    );
    times.forEach((time, i) => {
      if (!counts[i] || !isExcluded(time)) return;
      counts[i] = 0;
      if (contains(span, time)) excluded++;
    });
    if (series[s].metadata.DATA_QUALITY === 'DEGRADED' && counts.includes(1)) {
      warnings.push(
        `some ${series[s].type} of ${quote(versions[0].value.name)} is marked DEGRADED, and is used at full weight`,
      );
    }
    const early = within(series[s], counts, { start: span.start, stop: versions[0].start - 1n }).times.length;
    if (early > 0)
      warnings.push(
        `${early} measurements of ${quote(versions[0].value.name)} are not used: they are older than the station's first validFrom`,
      );
    return versions.flatMap((station) =>
      noise
        .filter((era) => overlaps(era, station))
        .map((era) => ({ part: within(series[s], counts, intersection(era, station)), era }))
        .filter(({ part }) => part.times.length > 0)
        .map(({ part, era }) => modelOf(part, siteOf(station.value.name, station.value.document), era.value)),
    );
  });
  return { models, excluded, warnings };
}
