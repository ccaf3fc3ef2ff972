import { contains, secondsBetween } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { quat, vec3 } from '@alidade/math';
import { LINK } from './samples.ts';
import type { AttitudeSamples } from './samples.ts';

/**
 * If all sensors share a clock that is off, they agree on an attitude that belongs to another time. This adds the turn
 * in `sigmaS` to the covariances in a span. A sample without a continuous neighbour has no rate, and loses its covariance.
 */
export function addClockError(
  { times, quaternions, covariances, links }: AttitudeSamples,
  span: Span,
  sigmaS: number,
): void {
  times.forEach((time, i) => {
    if (!contains(span, time)) return;
    const from = [i, i - 1].find((k) => links[k] === LINK.continuous);
    if (from === undefined) return void covariances.fill(NaN, 6 * i, 6 * i + 6);
    const turn = quat.difference(quat.at(quaternions, 4 * from), quat.at(quaternions, 4 * from + 4));
    const [x, y, z] = vec3.scale(turn, sigmaS / secondsBetween(times[from], times[from + 1]));
    [x * x, y * y, z * z, x * y, x * z, y * z].forEach((value, k) => (covariances[6 * i + k] += value));
  });
}
