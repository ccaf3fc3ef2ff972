// Loads the stored tracking of one arc.
import type { Spacecraft, Tracking } from '@alidade/api';
import { contains, later, mapTimeline } from '@alidade/astro';
import type { Instant, Span, Timeline } from '@alidade/astro';
import { AlidadeError, quote } from '@alidade/errors';
import { trackingKind } from '@alidade/formats';
import type { TrackingSeries } from '@alidade/formats';
import {
  nameKey,
  newestTracking,
  notConfirmed,
  reasonUnusable,
  stationsOf,
  STORED_SERIES,
  trackingReach,
} from '@alidade/inputs';
import type { StationDirectory } from '@alidade/inputs';
import type { JobContext } from '@alidade/platform/compute';
import { tracking, uploads } from '@alidade/store';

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

type Job = JobContext<{ readonly confirmedOnly?: boolean }>;

/** The uploads that the job is to leave out. */
const unconfirmed = async ({ snapshot, spacecraft, input }: Job): Promise<string[]> =>
  input.confirmedOnly ? (await uploads.unconfirmed(snapshot.db, spacecraft, snapshot.asOf)).map(({ id }) => id) : [];

export function noTracking(where: string, reasons: Iterable<string>): AlidadeError {
  return new AlidadeError(
    'no-data',
    [`there is no usable tracking ${where}`, ...[...new Set(reasons)].slice(0, 5)].join('; '),
  );
}

/** The time tag of the newest measurement that a fit can use. */
export async function newestMeasurement(job: Job, stations: StationDirectory, newestFix?: Instant): Promise<Instant> {
  const { newest = newestFix, reasons } = await newestTracking(
    job.snapshot,
    job.spacecraft,
    stations,
    await unconfirmed(job),
  );
  if (newest === undefined) throw noTracking(`for ${quote(job.spacecraft)}`, reasons);
  return later(newest, newestFix ?? newest);
}

export async function loadTrackingArc(job: Job, span: Span, stations: StationDirectory): Promise<TrackingArc> {
  const [series, ramps, leftOut]: [TrackingSeries[], TrackingSeries[], string[]] = [[], [], []];
  const { snapshot, spacecraft } = job;
  const [reach, without] = [trackingReach(span), await unconfirmed(job)];
  for (const { uploadId, data } of await tracking.overlapping(snapshot.db, spacecraft, reach, snapshot.asOf)) {
    const each = STORED_SERIES.unpack(data);
    if (without.includes(uploadId)) {
      if (each.times.some((time) => contains(span, time))) leftOut.push(notConfirmed(uploadId));
      continue;
    }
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
