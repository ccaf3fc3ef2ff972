// Orbits of any length about L1 or L2, by repeated bisection (Hechler and Yáñez 2006, section 2.4).
import { addSeconds, earlier } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { DAY } from '@alidade/math';
import { integratedSegments, propagate } from '@alidade/trajectory';
import type { Burn, InitialConditions, IntegratedSegment } from '@alidade/trajectory';
import { nonEscapeBurn } from '../non-escape.ts';
import { unlessUnsolvable } from './unsolvable.ts';

/** The largest orbits that a launcher reaches come no nearer than 1.1 million km. */
export const ON_STATION = { minDistanceM: 9.5e8, maxDistanceM: 2.5e9, horizonS: 420 * DAY, maxDeltaVMps: 300 };

/** How much of each bisected orbit is kept. Its escaping term is then still under 300 km. */
export const TRUSTED_S = 220 * DAY;

const FINE = 1e-12;

/** Flies to `stop`, with a trim along the escape direction at `firstTrim` and about once a revolution from then on. */
export function keepOnStation(
  from: InitialConditions,
  firstTrim: Instant,
  stop: Instant,
  sky: Sky,
): { segments: IntegratedSegment[]; trims: Burn[] } {
  const [segments, trims]: [IntegratedSegment[], Burn[]] = [[], []];
  let now = from;
  for (let next = firstTrim; ; next = addSeconds(next, TRUSTED_S)) {
    const flight = propagate(now, earlier(next, stop), sky, { dense: true });
    segments.push(...integratedSegments(flight.trajectory));
    if (next >= stop) return { segments, trims };
    const trimmedWith = (tolerance: number): InitialConditions => {
      const before = { ...flight.end, forceModel: { ...from.forceModel, tolerance } };
      const { burn } = nonEscapeBurn(before, ON_STATION, sky);
      trims.push(burn);
      return { ...before, pending: [burn, ...before.pending] };
    };
    // A loose integration jumps now and then with its choice of steps, which can defeat the bisection.
    const { tolerance } = from.forceModel;
    now =
      (tolerance > FINE ? unlessUnsolvable(() => trimmedWith(tolerance)) : undefined) ??
      trimmedWith(Math.min(tolerance, FINE));
  }
}
