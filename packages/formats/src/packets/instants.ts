// Columns of instants, worked on as pairs of 32-bit halves, since a bigint for each packet costs more than its decoding.
import { ALL_TIME } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';

/** Stands for the time of a packet that has none. It sorts after every real time. */
export const NO_TIME: Instant = ALL_TIME.stop + 1n;

/** The low half of each, then its high half. */
export const halvesOf = (times: BigInt64Array): Int32Array =>
  new Int32Array(times.buffer, times.byteOffset, 2 * times.length);

/** Both are whole numbers, and the result is exact. */
export function setInstant(halves: Int32Array, i: number, seconds: number, nanos: number): void {
  const low = (Math.imul(seconds, 1e9) + nanos) >>> 0;
  halves[2 * i] = low;
  // The double is off by far less than half of 2^32.
  halves[2 * i + 1] = Math.floor((seconds * 1e9 + nanos - low) * (1 / 0x1_0000_0000) + 0.5);
}

/** Negative if the time at `a` is the earlier. */
const compareAt = (halves: Int32Array, a: number, b: number): number =>
  halves[2 * a + 1] === halves[2 * b + 1]
    ? (halves[2 * a] >>> 0) - (halves[2 * b] >>> 0)
    : halves[2 * a + 1] - halves[2 * b + 1];

export function isAscending(times: BigInt64Array): boolean {
  const halves = halvesOf(times);
  for (let i = 1; i < times.length; i++) if (compareAt(halves, i - 1, i) > 0) return false;
  return true;
}

/** Like `spanOf`. */
export function columnSpan(times: BigInt64Array): Span {
  const halves = halvesOf(times);
  let first = 0;
  let last = 0;
  for (let i = 1; i < times.length; i++) {
    if (compareAt(halves, i, last) > 0) last = i;
    else if (compareAt(halves, i, first) < 0) first = i;
  }
  return { start: times[first], stop: times[last] };
}

/** The indices that sort the times, and equal times by rank, or nothing if they are sorted. It merges their runs. */
export function mergedOrder(times: BigInt64Array, ranks: Float64Array): Uint32Array | undefined {
  const halves = halvesOf(times);
  const isAfter = (a: number, b: number): boolean => (compareAt(halves, a, b) || ranks[a] - ranks[b]) > 0;
  let [order, spare] = [new Uint32Array(times.length), new Uint32Array(times.length)];
  let runs: number[] = [];
  for (let i = 0; i < order.length; i++) {
    order[i] = i;
    if (i === 0 || isAfter(i - 1, i)) runs.push(i);
  }
  if (runs.length <= 1) return undefined;
  for (; runs.length > 1; runs = runs.filter((_, k) => k % 2 === 0), [order, spare] = [spare, order]) {
    for (let k = 0; k < runs.length; k += 2) {
      const [middle, end] = [runs.at(k + 1) ?? order.length, runs.at(k + 2) ?? order.length];
      for (let to = runs[k], a = to, b = middle; to < end; to++)
        spare[to] = a === middle || (b < end && isAfter(order[a], order[b])) ? order[b++] : order[a++];
    }
  }
  return order;
}
