// Finds instants among sorted ones without making a bigint of any: each is read as two 32-bit halves.
import type { Span } from '@alidade/astro';
import { halvesOf } from '@alidade/formats';

/** The nanoseconds from the instant `a[i]` to `b[k]`, rounded once, so that the sign is exact. */
function nanosBetween(a: Int32Array, i: number, b: Int32Array, k: number): number {
  return (b[2 * k + 1] - a[2 * i + 1]) * 0x1_0000_0000 + ((b[2 * k] >>> 0) - (a[2 * i] >>> 0));
}

export class TimeIndex {
  private readonly halves: Int32Array;
  private readonly last: number;
  private readonly perNano: number;

  constructor(sorted: BigInt64Array) {
    this.halves = halvesOf(sorted);
    this.last = sorted.length - 1;
    this.perNano = this.last > 0 ? this.last / nanosBetween(this.halves, 0, this.halves, this.last) : 0;
  }

  /** For each row's time: what `find` gives, and the part of the way to the next, which is 1 after the last. */
  place(times: Int32Array, rows: Uint32Array, before: Int32Array, fractions: Float64Array): void {
    const { halves, last, perNano } = this;
    for (let n = 0; n < rows.length; n++) {
      const k = rows[n];
      let i = (nanosBetween(halves, 0, times, k) * perNano) | 0;
      let fraction =
        i >= 0 && i < last ? nanosBetween(halves, i, times, k) / nanosBetween(halves, i, halves, i + 1) : -1;
      if (!(fraction >= 0 && fraction < 1)) {
        i = this.find(times, k);
        const elapsed = i < 0 ? 0 : nanosBetween(halves, i, times, k);
        fraction = elapsed === 0 ? 0 : i === last ? 1 : elapsed / nanosBetween(halves, i, halves, i + 1);
      }
      before[n] = i;
      fractions[n] = fraction;
    }
  }

  /** The last one at or before the instant `times[k]`, or −1. It looks first where even spacing would put it. */
  find(times: Int32Array, k: number): number {
    const { halves, last } = this;
    const elapsed = last < 0 ? -1 : nanosBetween(halves, 0, times, k);
    if (elapsed < 0) return -1;
    let low = Math.min(last, elapsed * this.perNano) | 0;
    let high = low;
    for (let stride = 1; nanosBetween(halves, low, times, k) < 0; stride *= 4) {
      high = low - 1;
      low = Math.max(0, low - stride);
    }
    for (let stride = 1; high < last && nanosBetween(halves, high + 1, times, k) >= 0; stride *= 4) {
      low = high + 1;
      high = Math.min(last, high + stride);
    }
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (nanosBetween(halves, middle, times, k) >= 0) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

/** For each time, the index of the span that holds it, or −1. The spans are in order. */
export function spanOfEach(times: BigInt64Array, spans: readonly Span[]): Int32Array {
  const starts = new TimeIndex(BigInt64Array.from(spans, ({ start }) => start));
  const stops = halvesOf(BigInt64Array.from(spans, ({ stop }) => stop));
  const halves = halvesOf(times);
  const found = new Int32Array(times.length);
  for (let i = 0; i < found.length; i++) {
    const k = starts.find(halves, i);
    found[i] = k >= 0 && nanosBetween(stops, k, halves, i) <= 0 ? k : -1;
  }
  return found;
}

/** The rows in order of their group, and where each group's begin. The group −1 comes first, at `starts[0]`. */
export function groupRows(groups: Int32Array, count: number): { rows: Uint32Array; starts: Uint32Array } {
  const starts = new Uint32Array(count + 2);
  for (let i = 0; i < groups.length; i++) starts[groups[i] + 2]++;
  for (let k = 1; k < starts.length; k++) starts[k] += starts[k - 1];
  const next = starts.slice();
  const rows = new Uint32Array(groups.length);
  for (let i = 0; i < groups.length; i++) rows[next[groups[i] + 1]++] = i;
  return { rows, starts };
}
