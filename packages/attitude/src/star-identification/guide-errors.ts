// What the stars of each few seconds share in their residuals, and how they scatter about it. The shared part stands for
// the medians Q2 of Smith, Bae and Schutz (section 4.1.4), with the turn about the boresight, which medians cannot hold.
import { median, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { NORMAL_IQR, quartilesOf } from './quartiles.ts';
import type { PlacedSightings } from './sightings.ts';

export const BLOCK_S = 10;
/** The neighbouring blocks join in until there are this many stars. With fewer than the second, none checks another. */
const [WANTED_STARS, LEAST_STARS] = [4, 3];
/** Stars that miss their common turn by more than this many sigmas, in the median, have been matched by chance. */
const CHANCE_SIGMAS = 5;
const ITERATIONS = 8;

/** The cases of the paper's Table 4. */
export type FilterCase = 'cold' | 'resuming' | 'converged';

export interface BlockState {
  /** The error of the guide, about the camera's axes. It is zero in the case `cold`. */
  readonly turn: Vec3;
  readonly situation: FilterCase;
  /** Of the residuals in h and in v, less the turn; at least that of the stated noise. */
  readonly iqr: readonly [number, number];
}

/** The part of a pass that lies in one block. */
export interface Leg {
  readonly block: number;
  readonly members: Uint32Array;
}

export function legsOf(members: Uint32Array, seconds: Float64Array): Leg[] {
  const legs = [];
  for (let first = 0, end = 0; first < members.length; first = end) {
    const block = Math.floor(seconds[members[first]] / BLOCK_S);
    while (end < members.length && Math.floor(seconds[members[end]] / BLOCK_S) === block) end++;
    legs.push({ block, members: members.subarray(first, end) });
  }
  return legs;
}

interface MeanLeg extends Leg {
  readonly pass: number;
  /** Its mean place, and its mean residual. */
  readonly h: number;
  readonly v: number;
  readonly dh: number;
  readonly dv: number;
}

/** Takes what a turn explains off a sighting's residuals. */
export function removeTurn(turn: Vec3, tangents: Float64Array, i: number, from: Float64Array, to: Float64Array): void {
  const h = tangents[2 * i];
  const v = tangents[2 * i + 1];
  to[2 * i] = from[2 * i] + turn[0] * h * v - turn[1] * (1 + h * h) + turn[2] * v;
  to[2 * i + 1] = from[2 * i + 1] + turn[0] * (1 + v * v) - turn[1] * h * v - turn[2] * h;
}

function meanLeg(leg: Leg, pass: number, tangents: Float64Array, residuals: Float64Array): MeanLeg {
  const mean = (values: Float64Array, axis: number): number => {
    let sum = 0;
    for (let k = 0; k < leg.members.length; k++) sum += values[2 * leg.members[k] + axis];
    return sum / leg.members.length;
  };
  const { block, members } = leg;
  return {
    block,
    members,
    pass,
    h: mean(tangents, 0),
    v: mean(tangents, 1),
    dh: mean(residuals, 0),
    dv: mean(residuals, 1),
  };
}

/** Least squares from the medians on, with Cauchy's weights, so that a wrong star has no say. */
function fitTurn(legs: readonly MeanLeg[], noise: number, sigma: number): Vec3 | undefined {
  const middle = (residual: 'dh' | 'dv'): number => median(Float64Array.from(legs, (leg) => leg[residual]));
  const misses = new Float64Array(legs.length);
  let turn: Vec3 = [-middle('dv'), middle('dh'), 0];
  for (let iteration = 0; ; iteration++) {
    for (let k = 0; k < legs.length; k++) {
      const { h, v, dh, dv } = legs[k];
      const x = dh + turn[0] * h * v - turn[1] * (1 + h * h) + turn[2] * v;
      const y = dv + turn[0] * (1 + v * v) - turn[1] * h * v - turn[2] * h;
      misses[k] = Math.sqrt(x * x + y * y);
    }
    const usual = median(misses.slice());
    if (iteration === ITERATIONS) return usual <= CHANCE_SIGMAS * noise ? turn : undefined;
    const prior = (noise / sigma) ** 2;
    // prettier-ignore
    let xx = prior, yy = prior, zz = prior, xy = 0, xz = 0, yz = 0, gx = 0, gy = 0, gz = 0;
    for (let k = 0; k < legs.length; k++) {
      const { h, v, dh, dv, members } = legs[k];
      const weight = (noise * noise) / ((noise * noise) / members.length + usual * usual + misses[k] * misses[k]);
      // The partials by the turn are (−hv, wide, −v) for h, and (−tall, hv, h) for v.
      const hv = h * v;
      const wide = 1 + h * h;
      const tall = 1 + v * v;
      xx += weight * (hv * hv + tall * tall);
      yy += weight * (wide * wide + hv * hv);
      zz += weight * (v * v + h * h);
      xy -= weight * hv * (wide + tall);
      xz += weight * (hv * v - tall * h);
      yz += weight * (hv * h - wide * v);
      gx -= weight * (hv * dh + tall * dv);
      gy += weight * (wide * dh + hv * dv);
      gz += weight * (h * dv - v * dh);
    }
    const [a, b, c] = [yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy];
    const [d, e, f] = [xx * zz - xz * xz, xy * xz - xx * yz, xx * yy - xy * xy];
    const scale = 1 / (xx * a + xy * b + xz * c);
    turn = [scale * (a * gx + b * gy + c * gz), scale * (b * gx + d * gy + e * gz), scale * (c * gx + e * gy + f * gz)];
  }
}

/** `passes` are those that have a candidate star, and `residuals` are against it. The result gives any block's state. */
export function guideErrors(
  { tangents }: PlacedSightings,
  passes: readonly (readonly Leg[])[],
  residuals: Float64Array,
  { noise, memoryS, searchRadius }: { noise: number; memoryS: number; searchRadius: number },
): (block: number) => BlockState {
  const byBlock = new Map<number, MeanLeg[]>();
  passes.forEach((legs, pass) => {
    for (const leg of legs)
      byBlock.set(leg.block, [...(byBlock.get(leg.block) ?? []), meanLeg(leg, pass, tangents, residuals)]);
  });
  const left = new Float64Array(residuals.length);
  const floor = NORMAL_IQR * noise;

  const stateOf = (block: number): BlockState => {
    const legs = [...(byBlock.get(block) ?? [])];
    const stars = (): number => new Set(legs.map(({ pass }) => pass)).size;
    for (let away = 1; stars() < WANTED_STARS && away * BLOCK_S <= memoryS; away++)
      legs.push(...(byBlock.get(block - away) ?? []), ...(byBlock.get(block + away) ?? []));
    const turn = stars() < LEAST_STARS ? undefined : fitTurn(legs, noise, searchRadius);
    if (!turn) return { turn: vec3.ZERO, situation: 'cold', iqr: [floor, floor] };

    const total = legs.reduce((sum, { members }) => sum + members.length, 0);
    const [h, v] = [new Float64Array(total), new Float64Array(total)];
    let filled = 0;
    for (const { members } of legs) {
      for (let k = 0; k < members.length; k++, filled++) {
        removeTurn(turn, tangents, members[k], residuals, left);
        h[filled] = left[2 * members[k]];
        v[filled] = left[2 * members[k] + 1];
      }
    }
    const [iqrH, iqrV] = [h, v].map(quartilesOf).map(([low, , high]) => Math.max(floor, high - low));
    return { turn, situation: byBlock.has(block - 1) ? 'converged' : 'resuming', iqr: [iqrH, iqrV] };
  };
  const states = new Map<number, BlockState>();
  return (block) => {
    const state = states.get(block) ?? stateOf(block);
    states.set(block, state);
    return state;
  };
}
