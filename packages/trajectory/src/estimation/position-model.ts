import { secondsBetween } from '@alidade/astro';
import type { Sky, Span } from '@alidade/astro';
import { evaluateSegment, segmentAt } from '../orbit/evaluate.ts';
import type { Orbit } from '../orbit/orbit.ts';
import { ownSamples } from '../orbit/own-samples.ts';
import { readTrajectory } from '../trajectory.ts';
import type { MeasurementModel } from './measurement-model.ts';

/** An ephemeris's own samples in a span, as measurements of the three Earth-centred GCRF coordinates. */
export function positionModels(ephemeris: Orbit, span: Span, sigmaM: number, sky: Sky): MeasurementModel[] {
  const samples = ephemeris.segments.flatMap((segment) =>
    ownSamples(segment, span)
      .filter((time) => time !== segment.stop || segmentAt(ephemeris, time) === segment)
      .map((time) => ({ time, state: evaluateSegment(segment, time, sky).state })),
  );
  if (samples.length === 0) return [];
  const times = BigInt64Array.from(samples, ({ time }) => time);
  return (['position-x', 'position-y', 'position-z'] as const).map((type, axis) => {
    const values = Float64Array.from(samples, ({ state }) => state[axis]);
    return {
      measurements: { type, station: '', times, values, sigma: sigmaM },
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
