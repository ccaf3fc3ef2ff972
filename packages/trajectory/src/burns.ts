import { compareInstants, secondsBetween, widen } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { required } from '@alidade/errors';
import { mat3, vec3 } from '@alidade/math';
import type { Mat3, Vec3 } from '@alidade/math';
import { parameterKey } from './parameters.ts';
import type { Parameter } from './parameters.ts';

/** Axes that follow the orbit about the Earth: radial, transverse, normal; or tangential, inward, normal. */
export type LocalFrame = 'RTN' | 'TNW';

/** An impulse, or with a duration, a burn of constant thrust and mass flow. */
export interface Burn {
  /** Its middle. */
  readonly epoch: Instant;
  readonly deltaVMps: Vec3;
  /** Local axes are those of the state just before an impulse, and turn with the state during a longer burn. */
  readonly frame: 'GCRF' | LocalFrame;
  /** Zero or negative. */
  readonly deltaMassKg: number;
  readonly durationS?: number;
  /** Set for one from a list of wheel off-loadings: the error of each component, which is 0 if it is exact. */
  readonly offLoadingSigmaMps?: number;
  /** Set for a plain burn that a file of ours has marked as an off-loading. */
  readonly copiesOffLoading?: boolean;
  /** For a burn that nobody announced, whose time is estimated: the epoch under which its parameters go. */
  readonly nominalEpoch?: Instant;
  /** The plans that it comes from, if any. */
  readonly plans?: readonly string[];
}

/** The epoch by which a burn's parameters are known. */
export const keyOf = (burn: Burn): Instant => burn.nominalEpoch ?? burn.epoch;

/** A burn of under a millisecond counts as one. */
export const isImpulse = ({ durationS = 0 }: Burn): boolean => durationS < 1e-3;
export const isOffLoading = (burn: Burn): boolean => burn.offLoadingSigmaMps !== undefined;
export const byEpoch = (a: Pick<Burn, 'epoch'>, b: Pick<Burn, 'epoch'>): number => compareInstants(a.epoch, b.epoch);

/** From ignition to cut-off. */
export function spanOfBurn(burn: Burn): Span {
  return widen({ start: burn.epoch, stop: burn.epoch }, isImpulse(burn) ? 0 : Number(burn.durationS) / 2);
}

/** Whether two burns are one, as far as a file's rounding and its choice of axes let that be told. */
export function isCopyOf(a: Burn, b: Burn): boolean {
  const size = vec3.norm(b.deltaVMps);
  const off = a.frame === b.frame ? vec3.distance(a.deltaVMps, b.deltaVMps) : Math.abs(vec3.norm(a.deltaVMps) - size);
  const withinS = Math.max(1, 0.1 * (a.durationS ?? 0), 0.1 * (b.durationS ?? 0));
  return Math.abs(secondsBetween(a.epoch, b.epoch)) <= withinS && off <= 1e-3 * size;
}

/** The three components. An impulse's are in GCRF. */
export function burnParameters(burn: Burn): Parameter[] {
  const kind = isOffLoading(burn) ? 'off-loading' : 'burn';
  const own = isImpulse(burn) ? { frame: 'GCRF' } : { frame: burn.frame, durationS: burn.durationS };
  return [0, 1, 2].map((axis) => ({ kind, epoch: keyOf(burn), axis, ...own }));
}

/** The share of a finite burn's time that has passed. */
export function progressOf(burn: Burn, time: Instant): number {
  const { start, stop } = spanOfBurn(burn);
  return time <= start ? 0 : time >= stop ? 1 : Number(time - start) / Number(stop - start);
}

/** Makes the function from the time since ignition to the share of the delta-v that a second gives, by the rocket equation. */
export function thrustProfile(
  { durationS = 0, deltaMassKg }: Burn,
  ignitionMassKg?: number,
): (elapsedS: number) => number {
  if (deltaMassKg === 0) return () => 1 / durationS;
  const change = deltaMassKg / required(ignitionMassKg, 'massKg', 'a finite burn that uses mass');
  const atIgnition = change / Math.log1p(change);
  return (elapsedS) => atIgnition / (durationS + change * elapsedS);
}

export function localToGcrf(frame: LocalFrame, state: ArrayLike<number>): Mat3 {
  const [position, velocity] = [vec3.at(state), vec3.at(state, 3)];
  const first = vec3.unit(frame === 'RTN' ? position : velocity);
  const normal = vec3.unit(vec3.cross(position, velocity));
  return mat3.transpose(mat3.fromRows(first, vec3.cross(normal, first), normal));
}

export const axesOfBurn = ({ frame }: Burn, state: ArrayLike<number>): Mat3 =>
  frame === 'GCRF' ? mat3.IDENTITY : localToGcrf(frame, state);

const deltaVInGcrf = (burn: Burn, before: ArrayLike<number>): Vec3 =>
  mat3.apply(axesOfBurn(burn, before), burn.deltaVMps);

/** Going backwards, the axes depend on the state that is sought, so it is found by iteration. */
function deltaVUndone(burn: Burn, after: ArrayLike<number>): Vec3 {
  let deltaV = vec3.ZERO;
  for (let i = 0; i < (burn.frame === 'GCRF' ? 1 : 50); i++) {
    deltaV = deltaVInGcrf(burn, [...vec3.at(after), ...vec3.sub(vec3.at(after, 3), deltaV)]);
  }
  return deltaV;
}

/**
 * Applies an impulse (direction 1) or undoes it (−1) in a state that is followed by columns of partials, six numbers each.
 * Returns the burn in GCRF.
 */
export function crossBurn(burn: Burn, y: Float64Array, direction: number): Burn {
  const deltaVOf = (state: ArrayLike<number>): Vec3 =>
    direction > 0 ? deltaVInGcrf(burn, state) : deltaVUndone(burn, state);
  const state = y.slice(0, 6);
  const deltaVMps = deltaVOf(state);
  if (burn.frame !== 'GCRF') {
    // Local axes turn with the state, which the partials must show.
    const sizes = [vec3.norm(vec3.at(state)), vec3.norm(vec3.at(state, 3))];
    for (let at = 6; at < y.length; at += 6) {
      const step = 1e-6 / Math.hypot(vec3.norm(vec3.at(y, at)) / sizes[0], vec3.norm(vec3.at(y, at + 3)) / sizes[1]);
      if (!Number.isFinite(step)) continue;
      const [ahead, behind] = [step, -step].map((h) => deltaVOf(state.map((value, i) => value + h * y[at + i])));
      for (let i = 0; i < 3; i++) y[at + 3 + i] += (direction * (ahead[i] - behind[i])) / (2 * step);
    }
  }
  for (let i = 0; i < 3; i++) y[3 + i] += direction * deltaVMps[i];
  return { ...burn, frame: 'GCRF', deltaVMps };
}

/** One burn for each that their parameters can tell apart. Impulses must be in GCRF. */
export function mergeSimultaneous(burns: readonly Burn[]): Burn[] {
  const merged = new Map<string, Burn>();
  for (const burn of burns) {
    const key = parameterKey(burnParameters(burn)[0]);
    const other = merged.get(key);
    const sum = other && {
      deltaVMps: vec3.add(other.deltaVMps, burn.deltaVMps),
      deltaMassKg: other.deltaMassKg + burn.deltaMassKg,
      plans: [...(other.plans ?? []), ...(burn.plans ?? [])],
    };
    merged.set(key, { ...burn, ...sum });
  }
  return [...merged.values()];
}
