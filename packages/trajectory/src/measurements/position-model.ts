import { secondsBetween } from '@alidade/astro';
import type { Sky, Span } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { evaluateSegment, segmentAt } from '../orbit/evaluate.ts';
import type { Orbit } from '../orbit/orbit.ts';
import { ownSamples } from '../orbit/own-samples.ts';
import { readTrajectory } from '../trajectory.ts';
import type { MeasurementModel } from './measurement-model.ts';

/** Earth-centred, in GCRF and metres. */
export interface Positions {
  /** A receiver's name, or empty for an ephemeris. */
  readonly source: string;
  readonly times: BigInt64Array;
  readonly positions: readonly Vec3[];
  readonly sigmaM: number;
}

/** An ephemeris's own samples in a span. */
export function ephemerisPositions(ephemeris: Orbit, span: Span, sigmaM: number, sky: Sky): Positions {
  const samples = ephemeris.segments.flatMap((segment) =>
    ownSamples(segment, span)
      .filter((time) => time !== segment.stop || segmentAt(ephemeris, time) === segment)
      .map((time) => ({ time, state: evaluateSegment(segment, time, sky).state })),
  );
  const times = BigInt64Array.from(samples, ({ time }) => time);
  return { source: '', times, positions: samples.map(({ state }) => vec3.at(state)), sigmaM };
}

/** One model for each of the three coordinates, or none if there is no position. */
export function positionModels({ source, times, positions, sigmaM }: Positions): MeasurementModel[] {
  if (times.length === 0) return [];
  return (['position-x', 'position-y', 'position-z'] as const).map((type, axis) => {
    const values = Float64Array.from(positions, (position) => position[axis]);
    return {
      measurements: { type, station: source, times, values, sigma: sigmaM },
      parameters: [],
      reach: () => ({ before: 0, after: 0 }),
      prepare:
        (epoch) =>
        ({ trajectory, columns }) => {
          const y = new Float64Array(6 + 6 * columns);
          return (index, row) => {
            readTrajectory(trajectory, secondsBetween(epoch, times[index]), y, y.length);
            for (let j = 0; j < columns; j++) row[j] = y[6 + 6 * j + axis];
            return values[index] - y[axis];
          };
        },
    };
  });
}
