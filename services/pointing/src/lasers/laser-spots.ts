// From a laser tracker's telemetry to its spots, and to its own motion on the bench.
import type { SensorOfType } from '@alidade/api';
import { centroidTangents, measureSpotNoise, referenceMotion } from '@alidade/attitude';
import type { ReferenceMotion, Spots } from '@alidade/attitude';
import { required } from '@alidade/errors';
import { ARCSEC, quat } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import type { SensorData } from '../sensors/sensor-data.ts';
import { slotReader } from './centroids.ts';

export type LaserTracker = SensorOfType<'laser-tracker'>;

export interface LaserSpots {
  readonly data: SensorData;
  readonly tracker: LaserTracker;
  readonly sensorToBody: Quaternion;
  readonly spots: Spots;
  /** Of one centroid along each axis, in radians: the one to use, and the one that was measured. */
  readonly noise: number;
  readonly measuredNoise?: number;
  readonly motion?: ReferenceMotion;
}

export function readLaserSpots(tracker: LaserTracker, data: SensorData): LaserSpots {
  const { times, values, valid } = data.samples;
  const { camera, beams, spot, referenceSpots } = tracker;
  const width = values.length / times.length;
  const slotWidth = ({ validWhen = [] }: LaserTracker['spot']): number => 2 + validWhen.length;
  const spotsOf = (source: LaserTracker['spot'], count: number, first: number): Spots => {
    const [read, step] = [slotReader(camera, source.validWhen), slotWidth(source)];
    const tangents = new Float64Array(2 * count * times.length).fill(NaN);
    for (let i = 0; i < times.length; i++)
      for (let k = 0; valid[i] && k < count; k++)
        read(values, i * width + first + k * step, tangents, 2 * (i * count + k));
    return { times, count, tangents };
  };

  const spots = spotsOf(spot, beams, 0);
  const stated = required(tracker.noiseArcsec, `${data.field}.noiseArcsec`, `the beams of ${tracker.name}`) * ARCSEC;
  const measuredNoise = measureSpotNoise(spots);
  const noise = Math.max(stated, measuredNoise ?? 0);
  const found = { data, tracker, sensorToBody: quat.normalise(tracker.sensorToBody), spots, noise, measuredNoise };
  if (!referenceSpots) return found;

  const nominal = new Float64Array(2 * referenceSpots.nominalPx.length);
  referenceSpots.nominalPx.forEach(([x, y], k) => centroidTangents(camera, x, y, nominal, 2 * k));
  const references = spotsOf(referenceSpots, nominal.length / 2, beams * slotWidth(spot));
  const referenceNoise = Math.max(stated, measureSpotNoise(references) ?? 0);
  return { ...found, motion: referenceMotion(references, nominal, referenceNoise) };
}
