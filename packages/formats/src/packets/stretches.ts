// When data is there, and when it is not.
import { compareInstants, hull } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { halvesOf, isAscending } from './instants.ts';

const MOST_BREAKS = 100;
/** In units of 2^32 ns: a step of 13 s is always a break, and one of 8 s never. */
const LONGEST_STEP = 2;

/** The stretches between the longest breaks in a column of times, in order. There must be at least one time. */
export function stretchesOf(given: BigInt64Array): Span[] {
  const times = isAscending(given) ? given : given.toSorted();
  const halves = halvesOf(times);
  const stepTo = (i: number): number => halves[2 * i + 1] - halves[2 * i - 1];
  const breaks: number[] = [];
  for (let i = 1; i < times.length; i++) if (stepTo(i) > LONGEST_STEP) breaks.push(i);
  const longest = breaks.sort((a, b) => stepTo(b) - stepTo(a)).slice(0, MOST_BREAKS);
  const starts = [0, ...longest.sort((a, b) => a - b)];
  return starts.map((i, k) => ({ start: times[i], stop: times[(starts.at(k + 1) ?? times.length) - 1] }));
}

/** In order, with those joined that overlap or are no more than `within` apart. */
export function joinStretches(stretches: readonly Span[], within = 0n): Span[] {
  const joined: Span[] = [];
  for (const each of stretches.toSorted((a, b) => compareInstants(a.start, b.start))) {
    const last = joined.at(-1);
    if (last && each.start - last.stop <= within) joined[joined.length - 1] = hull(last, each);
    else joined.push({ start: each.start, stop: each.stop });
  }
  return joined;
}
