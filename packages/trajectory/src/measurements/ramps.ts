// A transmitter's frequency in time.
import { secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { lastAtOrBefore } from '@alidade/math';

/** In a list, each holds until the next, and the first also before its own start. */
export interface Ramp {
  readonly start: Instant;
  readonly hertz: number;
  readonly rateHzPerS: number;
}

/** Makes the function that gives the mean frequency between two times, which are in seconds from `epoch` and may be equal. */
export function frequencyOverTime(ramps: readonly Ramp[], epoch: Instant): (from: number, to: number) => number {
  const starts = Float64Array.from(ramps, ({ start }) => secondsBetween(epoch, start));
  return (from, to) => {
    const first = Math.max(0, lastAtOrBefore(starts, from));
    // Summing only the departures from one frequency keeps the microhertz.
    const base = ramps[first].hertz;
    const departure = (i: number, t: number): number => ramps[i].hertz - base + ramps[i].rateHzPerS * (t - starts[i]);
    if (!(to > from)) return base + departure(first, from);
    let sum = 0;
    for (let i = first, t = from; t < to; i++) {
      const end = Math.min(to, starts.at(i + 1) ?? to);
      sum += (end - t) * departure(i, (t + end) / 2);
      t = end;
    }
    return base + sum / (to - from);
  };
}

export function frequenciesAt(ramps: readonly Ramp[], times: BigInt64Array): Float64Array {
  const meanHz = frequencyOverTime(ramps, ramps[0].start);
  return Float64Array.from(times, (time) => secondsBetween(ramps[0].start, time)).map((t) => meanHz(t, t));
}
