import type { Instant } from '@alidade/astro';
import { mat3, vec3 } from '@alidade/math';
import type { Mat3, Vec3 } from '@alidade/math';

/** Axes that follow the orbit about the Earth: radial, transverse, normal; or tangential, inward, normal. */
export type LocalFrame = 'RTN' | 'TNW';

/** An impulse. */
export interface Burn {
  readonly epoch: Instant;
  readonly deltaVMps: Vec3;
  /** Local axes are those of the state just before the burn. */
  readonly frame: 'GCRF' | LocalFrame;
  /** Zero or negative. */
  readonly deltaMassKg: number;
  /** Of the real burn, if it has one. `epoch` is its middle. */
  readonly durationS?: number;
  /** For a burn that nobody announced, whose time is estimated: the epoch under which its parameters go. */
  readonly nominalEpoch?: Instant;
  /** The plans that it comes from, if any. */
  readonly plans?: readonly string[];
}

/** The epoch by which a burn's parameters are known. */
export const keyOf = (burn: Burn): Instant => burn.nominalEpoch ?? burn.epoch;

export function localToGcrf(frame: LocalFrame, state: ArrayLike<number>): Mat3 {
  const [position, velocity] = [vec3.at(state), vec3.at(state, 3)];
  const first = vec3.unit(frame === 'RTN' ? position : velocity);
  const normal = vec3.unit(vec3.cross(position, velocity));
  return mat3.transpose(mat3.fromRows(first, vec3.cross(normal, first), normal));
}

function deltaVInGcrf(burn: Burn, before: ArrayLike<number>): Vec3 {
  return burn.frame === 'GCRF' ? burn.deltaVMps : mat3.apply(localToGcrf(burn.frame, before), burn.deltaVMps);
}

/** Going backwards, the axes depend on the state that is sought, so it is found by iteration. */
function deltaVUndone(burn: Burn, after: ArrayLike<number>): Vec3 {
  let deltaV = vec3.ZERO;
  for (let i = 0; i < (burn.frame === 'GCRF' ? 1 : 50); i++) {
    deltaV = deltaVInGcrf(burn, [...vec3.at(after), ...vec3.sub(vec3.at(after, 3), deltaV)]);
  }
  return deltaV;
}

/**
 * Applies a burn (direction 1) or undoes it (−1) in a state that is followed by columns of partials, six numbers each.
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

export const totalMassChange = (burns: readonly Burn[]): number =>
  burns.reduce((sum, burn) => sum + burn.deltaMassKg, 0);

/** One burn for each epoch. They must be in GCRF. */
export function mergeSimultaneous(burns: readonly Burn[]): Burn[] {
  const byEpoch = new Map<Instant, Burn>();
  for (const burn of burns) {
    const other = byEpoch.get(burn.epoch);
    const sum = other && {
      deltaVMps: vec3.add(other.deltaVMps, burn.deltaVMps),
      deltaMassKg: other.deltaMassKg + burn.deltaMassKg,
      plans: [...(other.plans ?? []), ...(burn.plans ?? [])],
    };
    byEpoch.set(burn.epoch, { ...burn, ...sum });
  }
  return [...byEpoch.values()];
}
