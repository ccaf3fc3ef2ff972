import { ALERT_SEVERITIES } from '@alidade/api';
import type { AlertKind } from '@alidade/api';
import { secondsBetween } from '@alidade/astro';
import type { Snapshot } from '@alidade/platform';
import { fleet, metrics } from '@alidade/store';
import { counter, gauge } from './family.ts';
import type { Family, Sample } from './family.ts';

export async function spacecraftMetrics(snapshot: Snapshot, only: readonly string[] | undefined): Promise<Family[]> {
  const { db } = snapshot;
  const now = snapshot.fromClock();
  const uploads = await metrics.uploadTotals(db, only);
  const orbits = await fleet.currentOrbits(db, await metrics.spacecraftNames(db, only));
  const alerts = await metrics.activeAlerts<AlertKind>(db, only);
  const ofUploads = (field: 'uploads' | 'bytes' | 'records' | 'ageS'): Sample[] =>
    uploads.map((row) => ({ labels: { spacecraft: row.spacecraft, kind: row.kind }, value: row[field] }));
  return [
    counter('alidade_uploads_total', 'Uploads that have been stored.', ofUploads('uploads')),
    counter('alidade_ingested_bytes_total', 'Their bytes, after any gzip was undone.', ofUploads('bytes')),
    counter('alidade_ingested_records_total', 'Their new packets or measurements.', ofUploads('records')),
    gauge('alidade_upload_age_seconds', 'Since the newest upload was stored.', ofUploads('ageS')),
    gauge(
      'alidade_current_orbit_age_seconds',
      'Since the end of the measurements or given states that hold the current orbit.',
      orbits.map(({ spacecraft, predictedFrom, stop }) => ({
        labels: { spacecraft },
        value: secondsBetween(snapshot.time(predictedFrom, 'predictedFrom') ?? stop, now),
      })),
    ),
    gauge(
      'alidade_current_orbit_remaining_seconds',
      "Until the end of the current orbit's prediction.",
      orbits.map(({ spacecraft, stop }) => ({ labels: { spacecraft }, value: secondsBetween(now, stop) })),
    ),
    gauge(
      'alidade_alerts',
      'Alerts whose cause has not gone: open, or acknowledged.',
      alerts.map(({ count, ...labels }) => ({
        labels: { ...labels, severity: ALERT_SEVERITIES[labels.kind] },
        value: count,
      })),
    ),
  ];
}
