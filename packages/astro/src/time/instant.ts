/** Whole nanoseconds of TAI since 1958-01-01T00:00:00 TAI: the `tai_ns` of the products. */
export type Instant = bigint;

/** Both ends are included. */
export interface Span {
  readonly start: Instant;
  readonly stop: Instant;
}

export const NS_PER_SECOND = 1_000_000_000n;
export const NS_PER_DAY = 86400n * NS_PER_SECOND;

/** Wider than any time that is read, and with room to spare in 64 bits. */
export const ALL_TIME: Span = { start: -(2n ** 62n), stop: 2n ** 63n - 2n ** 58n };

export function nanoseconds(seconds: number): bigint {
  const whole = Math.trunc(seconds);
  return BigInt(whole) * NS_PER_SECOND + BigInt(Math.round((seconds - whole) * 1e9));
}

export const addSeconds = (instant: Instant, seconds: number): Instant => instant + nanoseconds(seconds);
export const secondsBetween = (from: Instant, to: Instant): number => Number(to - from) / 1e9;
export const earlier = (a: Instant, b: Instant): Instant => (a < b ? a : b);
export const later = (a: Instant, b: Instant): Instant => (a > b ? a : b);
export const compareInstants = (a: Instant, b: Instant): number => (a < b ? -1 : a > b ? 1 : 0);
export const contains = (span: Span, instant: Instant): boolean => span.start <= instant && instant <= span.stop;
export const overlaps = (a: Span, b: Span): boolean => a.start <= b.stop && b.start <= a.stop;
export const hull = (a: Span, b: Span): Span => ({ start: earlier(a.start, b.start), stop: later(a.stop, b.stop) });
export const intersection = (a: Span, b: Span): Span => ({
  start: later(a.start, b.start),
  stop: earlier(a.stop, b.stop),
});
/** An open end stays open. */
export const widen = ({ start, stop }: Span, seconds: number): Span => ({
  start: start === ALL_TIME.start ? start : addSeconds(start, -seconds),
  stop: stop === ALL_TIME.stop ? stop : addSeconds(stop, seconds),
});

/** From the earliest to the latest of some times, which need not be in order. There must be at least one. */
export function spanOf(times: ArrayLike<Instant>): Span {
  let [start, stop] = [times[0], times[0]];
  for (let i = 1; i < times.length; i++) {
    if (times[i] < start) start = times[i];
    if (times[i] > stop) stop = times[i];
  }
  return { start, stop };
}

/** The indices that put the times in order; equal times keep their order. */
export function timeOrder(times: BigInt64Array): Uint32Array {
  const { length } = times;
  let [order, spare] = [new Uint32Array(length), new Uint32Array(0)];
  // Times mostly come as a few ascending runs, which are merged in pairs.
  let starts = [0];
  for (let i = 1; i < length; i++) {
    order[i] = i;
    if (times[i] < times[i - 1]) starts.push(i);
  }
  for (; starts.length > 1; starts = starts.filter((_, k) => k % 2 === 0)) {
    if (spare.length < length) spare = new Uint32Array(length);
    for (let k = 0; k < starts.length; k += 2) {
      const middle = starts.at(k + 1) ?? length;
      const end = starts.at(k + 2) ?? length;
      for (let to = starts[k], a = to, b = middle; to < end; to++)
        spare[to] = b === end || (a < middle && times[order[a]] <= times[order[b]]) ? order[a++] : order[b++];
    }
    [order, spare] = [spare, order];
  }
  return order;
}
