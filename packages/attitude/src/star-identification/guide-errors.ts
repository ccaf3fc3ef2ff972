// What the stars of each few seconds share in their residuals, and how they scatter about it. The shared part stands for
// the medians Q2 of Smith, Bae and Schutz (section 4.1.4), with the turn about the boresight, which medians cannot hold.
import { mat3, matrix, median, vec3 } from '@alidade/math';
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
  /** For h and for v: the mean residual, and its partials by the turn. */
  readonly rows: readonly { readonly residual: number; readonly partials: Vec3 }[];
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
  const [h, v] = [mean(tangents, 0), mean(tangents, 1)];
  const rows: MeanLeg['rows'] = [
    { residual: mean(residuals, 0), partials: [-h * v, 1 + h * h, -v] },
    { residual: mean(residuals, 1), partials: [-1 - v * v, h * v, h] },
  ];
  return { ...leg, pass, rows };
}

/** Least squares from the medians on, with Cauchy's weights, so that a wrong star has no say. */
function fitTurn(legs: readonly MeanLeg[], noise: number, sigma: number): Vec3 | undefined {
  const middle = (axis: number): number => median(Float64Array.from(legs, ({ rows }) => rows[axis].residual));
  let turn: Vec3 = [-middle(1), middle(0), 0];
  for (let iteration = 0; ; iteration++) {
    const misses = Float64Array.from(legs, ({ rows: [h, v] }) =>
      Math.hypot(h.residual - vec3.dot(h.partials, turn), v.residual - vec3.dot(v.partials, turn)),
    );
    const usual = median(misses.slice());
    if (iteration === ITERATIONS) return usual <= CHANCE_SIGMAS * noise ? turn : undefined;
    const normal = matrix.create(3, 3, (i, j) => (i === j ? (noise / sigma) ** 2 : 0));
    const right = new Float64Array(3);
    legs.forEach(({ rows, members }, k) => {
      const weight = (noise * noise) / ((noise * noise) / members.length + usual * usual + misses[k] * misses[k]);
      for (const { residual, partials } of rows) {
        for (let i = 0; i < 3; i++) {
          right[i] += weight * partials[i] * residual;
          for (let j = 0; j < 3; j++) normal.values[3 * i + j] += weight * partials[i] * partials[j];
        }
      }
    });
    const [a, b, c] = [0, 3, 6].map((row) => vec3.at(matrix.invert(normal).values, row));
    turn = mat3.apply(mat3.fromRows(a, b, c), vec3.at(right));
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
