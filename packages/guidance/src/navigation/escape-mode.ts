// How much of a deviation escapes. The measure is the least burn that cancels it, in m/s, positive for a push along `row`'s velocity part.
import type { Sky } from '@alidade/astro';
import { matrix, vec3 } from '@alidade/math';
import type { InitialConditions } from '@alidade/trajectory';
import { escapingGradient } from '../design/lissajous.ts';
import { nearerPoint } from '../libration.ts';
import type { Nominal } from './nominal.ts';

/** The linear theory's A1 (Hechler and Yáñez 2006, eq. 2.24) as a gradient by the GCRF state, with a velocity part of length 1. */
export function linearEscapeRow({ state, epoch }: InitialConditions, sky: Sky): Float64Array {
  const row = escapingGradient(nearerPoint(vec3.at(state), epoch, sky), epoch, sky);
  return row.map((value) => value / vec3.norm(vec3.at(row, 3)));
}

export interface EscapeMode {
  /** At each node, the gradient by the state, then by each noise process: what that has still to do before it fades. */
  readonly rows: readonly Float64Array[];
  /** The factor by which each step multiplies the measure. */
  readonly growths: readonly number[];
}

/** From how far before the nominal's end the mode no longer depends on the linear theory that it starts from. */
export const MODE_SETTLES_DAYS = 120;

/** The nominal's own escaping mode. Carried backwards by the transposed transitions, it outgrows every other. */
export function escapeMode({ nodes, steps }: Nominal, sky: Sky): EscapeMode {
  const rows = [new Float64Array(steps[0].transition.columns)];
  rows[0].set(linearEscapeRow(nodes[steps.length], sky));
  const growths = steps.toReversed().map(({ transition, processes }) => {
    const later = rows[rows.length - 1];
    const row = matrix.apply(matrix.transpose(transition), later.subarray(0, 6));
    processes.forEach(({ kept }, i) => (row[6 + i] += kept * later[6 + i]));
    const growth = vec3.norm(vec3.at(row, 3));
    rows.push(row.map((value) => value / growth));
    return growth;
  });
  return { rows: rows.reverse(), growths: growths.reverse() };
}

export const growthBetween = ({ growths }: EscapeMode, from: number, to: number): number =>
  growths.slice(from, to).reduce((product, growth) => product * growth, 1);
