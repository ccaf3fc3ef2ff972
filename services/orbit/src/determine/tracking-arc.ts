// Loads the stored tracking of one arc.
import type { Spacecraft, Tracking } from '@alidade/api';
import { contains, later, mapTimeline } from '@alidade/astro';
import type { Instant, Span, Timeline } from '@alidade/astro';
import { AlidadeError, quote } from '@alidade/errors';
import { RAMP_REACH, trackingKind, USED_TRACKING } from '@alidade/formats';
import type { TrackingSeries } from '@alidade/formats';
import { nameKey } from '@alidade/inputs';
import type { StationDirectory } from '@alidade/inputs';
import type { JobContext } from '@alidade/platform/compute';
import { tracking } from '@alidade/store';
import { endsOf, STORED_SERIES } from '../tracking/series.ts';

export interface TrackingArc {
  readonly span: Span;
  /** Usable series of known stations, in the order in which they came. */
  readonly series: readonly TrackingSeries[];
  /** Likewise, the transmitted frequencies that may bear on them. */
  readonly ramps: readonly TrackingSeries[];
  readonly stations: StationDirectory;
  readonly settings: Timeline<Tracking>;
  /** Why other series of the arc are left out. */
  readonly leftOut: readonly string[];
}

function stationsOf(series: TrackingSeries, stations: StationDirectory): string[] {
  const { from, to } = endsOf(series, stations);
  return [to, from].filter((name) => name !== undefined);
}

function reasonUnusable(series: TrackingSeries, stations: StationDirectory): string | undefined {
  const kind = trackingKind(series);
  if (kind === undefined || kind === 'ramp')
    return `${series.type} on the path ${series.path.map(quote).join(', ')} is not used: only ${USED_TRACKING} are`;
  const unknown = stationsOf(series, stations).find((name) => !stations.has(nameKey(name)));
  return unknown && `the measurements of ${quote(unknown)} are not used: no station has that name or alias`;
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
  const [series, ramps, leftOut]: [TrackingSeries[], TrackingSeries[], string[]] = [[], [], []];
  const reach = { start: span.start - RAMP_REACH, stop: span.stop + RAMP_REACH / 24n };
  for (const { uploadId, data } of await tracking.overlapping(snapshot.db, spacecraft, reach, snapshot.asOf)) {
    const each = STORED_SERIES.unpack(data);
    if (trackingKind(each) === 'ramp') ramps.push(each);
    else {
      if (!each.times.some((time) => contains(span, time))) continue;
      const reason = reasonUnusable(each, stations);
      if (reason !== undefined) {
        leftOut.push(reason);
        continue;
      }
      series.push(each);
      for (const name of stationsOf(each, stations)) snapshot.versionsIn(stations.get(nameKey(name)) ?? [], span);
    }
    snapshot.useUpload(uploadId);
  }
  const versions = snapshot.versionsIn(await snapshot.timeline<Spacecraft>('spacecraft', spacecraft), span);
  const settings = mapTimeline(versions, ({ document }) => document.tracking ?? {});
  return { span, series, ramps, stations, leftOut, settings };
}
