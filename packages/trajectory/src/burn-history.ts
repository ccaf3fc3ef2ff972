// Which burns a state shows, and the mass that goes with it.
import { secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import { byEpoch, isImpulse, progressOf, spanOfBurn } from './burns.ts';
import type { Burn } from './burns.ts';
import type { Vehicle } from './dynamics.ts';

export interface BurnHistory {
  readonly epoch: Instant;
  /** With its mass at the epoch. */
  readonly vehicle: Vehicle;
  /** Burns that the state already shows. Going backwards undoes them. */
  readonly flown: readonly Burn[];
  /** Burns at or after the epoch that it does not show yet. A finite one goes by its middle, and the state shows what is past of it. */
  readonly pending: readonly Burn[];
}

/** Those that act, wholly or in part, on the way to `stop`, in order of time. An impulse at `stop` itself does not. */
export function burnsOnTheWay({ epoch, flown, pending }: BurnHistory, stop: Instant): Burn[] {
  const impulses =
    stop < epoch ? flown.filter((burn) => burn.epoch > stop) : pending.filter((burn) => burn.epoch < stop);
  const finite = [...flown, ...pending].filter(
    (burn) => !isImpulse(burn) && progressOf(burn, epoch) !== progressOf(burn, stop),
  );
  return [...impulses.filter(isImpulse), ...finite].sort(byEpoch);
}

/** The same history, seen from another time. `isFlown` can put an impulse at that very time on either side. */
export function historyAt(
  { epoch, vehicle, flown, pending }: BurnHistory,
  time: Instant,
  isFlown = (burn: Burn): boolean => burn.epoch < time || (burn.epoch === time && flown.includes(burn)),
): BurnHistory {
  const all = [...flown, ...pending];
  const share = (burn: Burn, i: number): number =>
    isImpulse(burn)
      ? Number(isFlown(burn)) - Number(i < flown.length)
      : progressOf(burn, time) - progressOf(burn, epoch);
  const massKg =
    vehicle.massKg === undefined
      ? undefined
      : all.reduce((sum, burn, i) => sum + burn.deltaMassKg * share(burn, i), vehicle.massKg);
  all.sort(byEpoch);
  return {
    epoch: time,
    vehicle: { ...vehicle, massKg },
    flown: all.filter(isFlown),
    pending: all.filter((burn) => !isFlown(burn)),
  };
}

/** The burns that the state does not show. Of one that is under way, it is the rest. */
export function burnsToCome({ epoch, vehicle, flown, pending }: BurnHistory): Burn[] {
  const unfinished = flown.filter((burn) => !isImpulse(burn) && progressOf(burn, epoch) < 1);
  return [...unfinished, ...pending].map((burn) => {
    const left = isImpulse(burn) ? 1 : 1 - progressOf(burn, epoch);
    if (left === 1) return burn;
    const { massKg } = vehicle;
    const [deltaMassKg, { stop }] = [left * burn.deltaMassKg, spanOfBurn(burn)];
    const share =
      massKg && deltaMassKg
        ? Math.log1p(deltaMassKg / massKg) / Math.log1p(burn.deltaMassKg / (massKg + deltaMassKg - burn.deltaMassKg))
        : left;
    // An even number of nanoseconds has a middle.
    const half = (stop - epoch) / 2n;
    return {
      ...burn,
      epoch: epoch + half,
      durationS: secondsBetween(0n, 2n * half),
      deltaMassKg,
      deltaVMps: vec3.scale(burn.deltaVMps, share),
    };
  });
}

/** With some burns exchanged for others that are at the same times. */
export function mapBurns<H extends Pick<BurnHistory, 'flown' | 'pending'>>(history: H, map: (burn: Burn) => Burn): H {
  return { ...history, flown: history.flown.map(map), pending: history.pending.map(map) };
}
