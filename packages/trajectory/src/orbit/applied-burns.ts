// What an orbit's burns came to, for those who report them.
import { addSeconds, contains } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { mat3, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { historyAt } from '../burn-history.ts';
import { axesOfBurn, isImpulse, progressOf, spanOfBurn, thrustProfile } from '../burns.ts';
import type { Burn } from '../burns.ts';
import { orbitSpan } from './orbit.ts';
import type { Orbit } from './orbit.ts';
import { stateIn } from './state-at.ts';

/** Those that act within the orbit's span, wholly or in part. */
export function appliedBurns(orbit: Orbit): Burn[] {
  const span = orbitSpan(orbit);
  const isUnderWay = (burn: Burn): boolean =>
    !isImpulse(burn) && progressOf(burn, span.start) < progressOf(burn, span.stop);
  return [
    ...orbit.flown.filter((burn) => contains(span, burn.epoch) || isUnderWay(burn)),
    ...orbit.pending.filter(isUnderWay),
  ];
}

const INTERVALS = 400;

/** The integral of its acceleration, by Simpson's rule. Outside the orbit's span, the axes of the nearer end hold. */
export function deltaVInGcrf(burn: Burn, orbit: Orbit, sky: Sky): Vec3 {
  const { start } = spanOfBurn(burn);
  const axesAt = (elapsedS: number): ArrayLike<number> =>
    axesOfBurn(burn, stateIn(orbit.segments, addSeconds(start, elapsedS), sky));
  if (burn.frame === 'GCRF' || isImpulse(burn)) return mat3.apply(axesAt(0), burn.deltaVMps);
  const { massKg } = historyAt({ ...orbit, epoch: orbitSpan(orbit).stop }, start).vehicle;
  const profile = thrustProfile(massKg === undefined ? { ...burn, deltaMassKg: 0 } : burn, massKg);
  const stepS = Number(burn.durationS) / INTERVALS;
  let sum = vec3.ZERO;
  for (let k = 0; k <= INTERVALS; k++) {
    const weight = ((k % INTERVALS === 0 ? 1 : k % 2 ? 4 : 2) * stepS) / 3;
    sum = vec3.add(sum, vec3.scale(mat3.apply(axesAt(k * stepS), burn.deltaVMps), weight * profile(k * stepS)));
  }
  return sum;
}
