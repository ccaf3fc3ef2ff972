// What rules and lineage need to know of the stored tracking.
import { contains } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { joinStretches } from '@alidade/formats';
import { reasonUnusable, STORED_SERIES } from '@alidade/inputs';
import type { TrackingInSpan } from '@alidade/inputs';
import { defineTask } from '@alidade/platform/compute';

/** When there are measurements that a fit can use, with no pause longer than `within`. */
export const trackedStretches = defineTask(
  'mission.tracked-stretches',
  ({ series, stations, span, within }: TrackingInSpan & { readonly within: bigint }): Span[] => {
    const usable = series.map((data) => STORED_SERIES.unpack(data)).filter((each) => !reasonUnusable(each, stations));
    const stretchesOf = (times: BigInt64Array): Span[] =>
      joinStretches(
        [...times].filter((time) => contains(span, time)).map((time) => ({ start: time, stop: time })),
        within,
      );
    return joinStretches(
      usable.flatMap(({ times }) => stretchesOf(times)),
      within,
    );
  },
);
