// A few of a chunk's knots, from which a summary gives the product's sigmas without reading all its samples again.
import { correctionAt } from '@alidade/attitude';
import type { AttitudeSamples, Pins, Sensitivities } from '@alidade/attitude';
import { indicesWhere, lastAtOrBefore, sumOfSquares } from '@alidade/math';

const EVEN_KNOTS = 24;

export interface SigmaSample {
  /** So many are evenly spread. The others are where a variance is largest, with and without the chunk's unknowns. */
  readonly even: number;
  readonly sensitivities: Sensitivities;
  /** Three for each knot, before the pins are applied. */
  readonly variances: Float32Array;
}

export function sampleSigmas({ times, covariances }: AttitudeSamples, all: Sensitivities): SigmaSample {
  const { unknowns } = all;
  const sampleOf = Array.from(all.times, (time) => lastAtOrBefore(times, time));
  const variance = (knot: number, axis: number): number => covariances[6 * sampleOf[knot] + axis];
  const partials = (from: number, to: number): Float32Array => all.partials.subarray(from * unknowns, to * unknowns);
  const known = indicesWhere(all.times, (knot) => times[sampleOf[knot]] === all.times[knot] && variance(knot, 0) >= 0);
  const even = known.filter((_, k) => k % Math.ceil(known.length / EVEN_KNOTS) === 0);
  const largest = [0, 1, 2].flatMap((axis) =>
    [0, 1].flatMap((weight) => {
      const sizes = known.map(
        (knot) => variance(knot, axis) + weight * sumOfSquares(partials(3 * knot + axis, 3 * knot + axis + 1)),
      );
      const top = sizes.reduce((best, size, k) => (size > sizes[best] ? k : best), 0);
      return known.slice(top, top + 1);
    }),
  );
  const knots = [...even, ...largest];
  return {
    even: even.length,
    sensitivities: {
      unknowns,
      times: BigInt64Array.from(knots, (knot) => all.times[knot]),
      partials: Float32Array.from(knots.flatMap((knot) => [...partials(3 * knot, 3 * knot + 3)])),
    },
    variances: Float32Array.from(knots.flatMap((knot) => [0, 1, 2].map((axis) => variance(knot, axis)))),
  };
}

/** The variances about x, y and z at each knot of the sample. */
export const pinnedVariances = ({ sensitivities, variances }: SigmaSample, pins: Pins): number[][] =>
  Array.from(sensitivities.times, (_, knot) => {
    const added = correctionAt(sensitivities, knot, pins);
    return [0, 1, 2].map((axis) => variances[3 * knot + axis] + added[3 + axis]);
  });
