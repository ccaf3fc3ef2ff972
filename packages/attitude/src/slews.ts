import type { Span } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import type { GyroTrack } from './gyro.ts';

/** Where the gyro turns faster than a rate in rad/s, together with the speeding up before and the slowing down after. */
export function findSlews(track: GyroTrack, slowest: number): Span[] {
  const speed = (sample: number): number => vec3.norm(track.rateAfter(sample));
  const slews: Span[] = [];
  for (const { first, last } of track.runs) {
    for (let to = first; to < last; to++) {
      if (speed(to) <= slowest) continue;
      let from = to;
      while (from > first && speed(from - 1) < speed(from)) from--;
      while (to + 1 < last && (speed(to + 1) > slowest || speed(to + 1) < speed(to))) to++;
      slews.push({ start: track.gyro.times[from], stop: track.gyro.times[to + 1] });
    }
  }
  return slews;
}
