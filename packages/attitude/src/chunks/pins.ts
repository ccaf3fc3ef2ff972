// Corrects a chunk's samples by what all chunks together say about its unknowns.
import type { Span } from '@alidade/astro';
import { lastAtOrBefore, matrix, quat } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import { packAttitudeBlock } from '../covariance.ts';
import type { AttitudeSamples } from '../samples.ts';

/** The partials of the attitude about the body axes by a chunk's unknowns: three rows at each time, and linear between. */
export interface Sensitivities {
  readonly times: BigInt64Array;
  readonly unknowns: number;
  readonly partials: Float32Array;
}

/** The estimates of a chunk's unknowns, and a square root of their covariance. */
export interface Pins {
  readonly values: Float64Array;
  readonly root: Matrix;
  /** For all of its samples. */
  readonly flags: number;
}

/** A view of what it takes to correct any time in a span. */
export function sliceSensitivities({ times, unknowns, partials }: Sensitivities, { start, stop }: Span): Sensitivities {
  const [from, to] = [Math.max(0, lastAtOrBefore(times, start)), lastAtOrBefore(times, stop) + 2];
  return {
    times: times.subarray(from, to),
    unknowns,
    partials: partials.subarray(3 * unknowns * from, 3 * unknowns * to),
  };
}

/** At one of the sensitivities' times: the turn to make, then the covariance to add, packed. */
export function correctionAt({ unknowns, partials }: Sensitivities, knot: number, pins: Pins): Float64Array {
  const values = Float64Array.from(partials.subarray(3 * unknowns * knot, 3 * unknowns * (knot + 1)));
  const own = { rows: 3, columns: unknowns, values };
  const correction = new Float64Array(9);
  correction.set(matrix.apply(own, pins.values));
  packAttitudeBlock(matrix.square(matrix.multiply(own, pins.root)).values, 3, correction, 3);
  return correction;
}

/** Changes the samples in place. Those outside the sensitivities' times do not depend on the unknowns. */
export function applyPins(samples: AttitudeSamples, sensitivities: Sensitivities, pins: Pins): void {
  const { times, quaternions, covariances, flags } = samples;
  const knots = sensitivities.times;
  const corrections = Array.from(knots, (_, knot) => correctionAt(sensitivities, knot, pins));
  const now = new Float64Array(9);
  for (let i = 0, knot = 0; i < times.length; i++) {
    flags[i] |= pins.flags;
    while (knot + 1 < knots.length && knots[knot + 1] <= times[i]) knot++;
    const isOnKnot = times[i] === knots[knot];
    if (!isOnKnot && !(times[i] > knots[knot] && knot + 1 < knots.length)) continue;
    const share = isOnKnot ? 0 : Number(times[i] - knots[knot]) / Number(knots[knot + 1] - knots[knot]);
    const [before, after] = [corrections[knot], corrections[isOnKnot ? knot : knot + 1]];
    for (let k = 0; k < 9; k++) now[k] = before[k] + share * (after[k] - before[k]);
    quat.turnInPlace(quaternions, 4 * i, now[0], now[1], now[2]);
    for (let k = 0; k < 6; k++) covariances[6 * i + k] += now[3 + k];
  }
}
