import { pointingMeasureNoise } from '@alidade/api';
import { triangleNoise } from '@alidade/attitude';
import type { LabelledSpots, Spots } from '@alidade/attitude';
import { AlidadeError } from '@alidade/errors';
import { ARCSEC, indicesWhere, vec3 } from '@alidade/math';
import { defineJob, shortList } from '@alidade/platform/compute';
import type { TaskContext } from '@alidade/platform/compute';
import { loadSpotSensor, openImager } from '../calibration/named-stars.ts';
import type { SpotSensor } from '../calibration/named-stars.ts';
import { readLaserSpots } from '../lasers/laser-spots.ts';
import { openOneSensor } from '../sensors/one-sensor.ts';

function unitVectors(tangents: Float64Array, chosen: ArrayLike<number>): Float64Array {
  const vectors = new Float64Array(3 * chosen.length);
  for (let i = 0; i < chosen.length; i++)
    vectors.set(vec3.unit([tangents[2 * chosen[i]], tangents[2 * chosen[i] + 1], 1]), 3 * i);
  return vectors;
}

function labelledBeams({ times, count, tangents }: Spots): LabelledSpots {
  const seen = indicesWhere({ length: count * times.length }, (k) => !Number.isNaN(tangents[2 * k]));
  return {
    times: BigInt64Array.from(seen, (k) => times[Math.floor(k / count)]),
    ids: seen.map((k) => 1 + (k % count)),
    measured: unitVectors(tangents, seen),
  };
}

function labelledSpots(
  loaded: SpotSensor,
  context: TaskContext,
): { labelled?: LabelledSpots; warnings: readonly string[] } {
  if (loaded.type === 'star-imager') {
    const { stars, warnings } = openImager(loaded, context);
    return { labelled: { ...stars, measured: unitVectors(stars.tangents, [...stars.times.keys()]) }, warnings };
  }
  const { data } = openOneSensor(loaded.telemetry, context);
  const { sensor, stars, warnings = [] } = data;
  return {
    labelled: sensor.type === 'laser-tracker' ? labelledBeams(readLaserSpots(sensor, data).spots) : stars,
    warnings,
  };
}

export const measureSpotsNoise = defineJob(pointingMeasureNoise, {
  load: (job) => loadSpotSensor(job, ['star-camera', 'star-imager', 'laser-tracker']),

  compute(loaded, context) {
    const { labelled, warnings } = labelledSpots(loaded, context);
    const spots = labelled ? triangleNoise(labelled) : [];
    if (spots.length === 0)
      throw new AlidadeError('no-data', `${loaded.name} never tracks three spots together for long enough`);
    const frames = spots.reduce((sum, spot) => sum + spot.frames, 0);
    const variance = spots.reduce((sum, spot) => sum + (spot.frames * spot.noise * spot.noise) / frames, 0);
    return {
      noiseArcsec: Math.sqrt(variance) / ARCSEC,
      spots: spots
        .sort((a, b) => a.id - b.id)
        .map(({ noise, sigma, ...spot }) => ({ ...spot, noiseArcsec: noise / ARCSEC, sigmaArcsec: sigma / ARCSEC })),
      warnings: shortList(warnings),
    };
  },

  save: (_, result) => Promise.resolve(result),
});
