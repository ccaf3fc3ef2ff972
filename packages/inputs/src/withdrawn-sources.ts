import type { Provenance } from '@alidade/api';
import type { Span } from '@alidade/astro';
import { uploads } from '@alidade/store';
import type { UploadRow } from '@alidade/store';
import { packetChanges, trackingChanges } from './data-changes.ts';
import type { Readings } from './readings.ts';

export const PACKET_UPLOADS = ['telemetry', 'samples', 'clock-correlation'];

/**
 * The withdrawn uploads that an orbit's job read, and that nothing has made up for. Measurements, exclusions and packets
 * are made up for if other uploads give its arc the same ones.
 */
export async function withdrawnSources(
  readings: Readings,
  orbit: Span & { readonly provenance: Provenance },
): Promise<UploadRow[]> {
  const { job, uploads: ids } = orbit.provenance;
  if (!job) return [];
  const input = job.input as Readonly<Record<string, unknown>>;
  const isLost = async ({ id, kind }: UploadRow): Promise<boolean> => {
    if (kind === 'tracking' || kind === 'exclusion')
      return (await trackingChanges(readings, orbit, { input, asOf: BigInt(job.asOfEvent) })).length > 0;
    if (PACKET_UPLOADS.includes(kind)) return (await packetChanges(readings, orbit)).length > 0;
    // An orbit that a fit was only compared with has no part in its numbers.
    return id !== input.previous || id === input.apriori || id === input.ephemeris;
  };
  const lost: UploadRow[] = [];
  for (const upload of await uploads.findAll(readings.now.db, ids)) {
    // The answer is the same for all of a kind's files, of which an arc may have hundreds.
    const key = `lost ${job.id} ${upload.kind === 'orbit' ? upload.id : upload.kind}`;
    if (upload.withdrawn && (await readings.once(key, () => isLost(upload)))) lost.push(upload);
  }
  return lost;
}
