import { createHash } from 'node:crypto';
import { compareInstants, contains } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { trackingKind } from '@alidade/formats';
import { defineTask } from '@alidade/platform/compute';
import type { StationDirectory } from './stations.ts';
import { mergeSeries, reasonUnusable, STORED_SERIES } from './tracking-series.ts';

export interface TrackingInSpan {
  /** Packed, in the order in which they came. */
  readonly series: readonly Uint8Array[];
  readonly stations: StationDirectory;
  readonly span: Span;
}

/** Of what a fit would take from them. It does not depend on how the measurements were cut into files, or how often they came. */
export const digestTracking = defineTask(
  'inputs.digest-tracking',
  ({ series, stations, span }: TrackingInSpan): string => {
    const all = series
      .map((data) => STORED_SERIES.unpack(data))
      .filter((each) => trackingKind(each) === 'ramp' || !reasonUnusable(each, stations));
    const byKind = new Map<string, [bigint, number][]>();
    mergeSeries(all, stations, []).forEach(({ counts }, k) => {
      const { type, path, metadata, times, values } = all[k];
      const key = JSON.stringify([type, path, Object.entries(metadata).sort()]);
      const [own, isRamp] = [byKind.get(key) ?? [], trackingKind(all[k]) === 'ramp'];
      for (const [i, time] of times.entries())
        if (counts[i] && (isRamp ? time <= span.stop : contains(span, time))) own.push([time, values[i]]);
      if (own.length > 0) byKind.set(key, own);
    });
    const hash = createHash('sha256');
    for (const key of [...byKind.keys()].sort())
      hash.update(
        `\n${key} ${
          byKind
            .get(key)
            ?.sort((a, b) => compareInstants(a[0], b[0]))
            .join(' ') ?? ''
        }`,
      );
    return hash.digest('base64url');
  },
);
