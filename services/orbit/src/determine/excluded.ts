import type { Exclusion } from '@alidade/api';
import { contains, overlaps } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import type { JobContext } from '@alidade/platform/compute';
import { uploads } from '@alidade/store';

export type Excluded = Pick<Exclusion, 'station' | 'type'> & Span;

/** The exclusions that reach into the arc, which are noted as used. */
export async function loadExclusions({ snapshot, spacecraft }: JobContext<unknown>, arc: Span): Promise<Excluded[]> {
  const rows = await uploads.summaries(snapshot.db, spacecraft, 'exclusion', snapshot.asOf);
  return rows.flatMap(({ id, summary: stored }) => {
    const summary = stored as Exclusion;
    const each = {
      ...summary,
      start: snapshot.time(summary.start, 'start'),
      stop: snapshot.time(summary.stop, 'stop'),
    };
    if (!overlaps(each, arc)) return [];
    snapshot.useUpload(id);
    return [each];
  });
}

/** Makes the test of a time tag, for one type of measurement from one station. */
export function excludes(
  all: readonly Excluded[],
  type: Exclusion['type'],
  station?: string,
): (time: Instant) => boolean {
  const own = all.filter((each) => (each.type ?? type) === type && (each.station ?? station) === station);
  return (time) => own.some((span) => contains(span, time));
}
