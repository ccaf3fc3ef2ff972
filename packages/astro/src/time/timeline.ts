import { ALL_TIME, contains, intersection, overlaps } from './instant.ts';
import type { Instant, Span } from './instant.ts';

export interface Era<T> extends Span {
  readonly value: T;
}

/** What holds when: eras in order of time that do not overlap. */
export type Timeline<T> = readonly Era<T>[];

/** From versions, oldest first. Each holds from its `validFrom` on, or for all time, until a newer one covers it. */
export function timelineOf<T extends { readonly validFrom?: Instant }>(versions: readonly T[]): Timeline<T> {
  const eras: Era<T>[] = [];
  let stop = ALL_TIME.stop;
  for (const value of versions.toReversed()) {
    const start = value.validFrom ?? ALL_TIME.start;
    if (start > stop) continue;
    eras.unshift({ start, stop, value });
    stop = start - 1n;
  }
  return eras;
}

export function valueAt<T>(timeline: Timeline<T>, instant: Instant): T | undefined {
  return timeline.find((era) => contains(era, instant))?.value;
}

export function mapTimeline<T, U>(timeline: Timeline<T>, map: (value: T) => U): Timeline<U> {
  return timeline.map((era) => ({ ...era, value: map(era.value) }));
}

export function clipTimeline<T>(timeline: Timeline<T>, span: Span): Timeline<T> {
  return timeline.filter((era) => overlaps(era, span)).map((era) => ({ ...intersection(era, span), value: era.value }));
}

/** Joins neighbouring eras that mean the same; the later one's value stands for both. */
export function mergeTimeline<T>(
  timeline: Timeline<T>,
  same = (a: T, b: T): boolean => JSON.stringify(a) === JSON.stringify(b),
): Timeline<T> {
  const merged: Era<T>[] = [];
  for (const era of timeline) {
    const last = merged.at(-1);
    if (last && last.stop + 1n === era.start && same(last.value, era.value))
      merged[merged.length - 1] = { ...era, start: last.start };
    else merged.push(era);
  }
  return merged;
}
