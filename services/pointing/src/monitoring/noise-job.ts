import { pointingMeasureNoise } from '@alidade/api';
import { triangleNoise } from '@alidade/attitude';
import type { LabelledSpots, Spots } from '@alidade/attitude';
import { AlidadeError } from '@alidade/errors';
import { ARCSEC, indicesWhere, vec3 } from '@alidade/math';
import { defineJob, shortList } from '@alidade/platform/compute';
import { readLaserSpots } from '../lasers/laser-spots.ts';
import { loadOneSensor, openOneSensor } from '../sensors/one-sensor.ts';

function labelledBeams({ times, count, tangents }: Spots): LabelledSpots {
  const seen = indicesWhere({ length: count * times.length }, (k) => !Number.isNaN(tangents[2 * k]));
  const measured = new Float64Array(3 * seen.length);
  seen.forEach((k, i) => measured.set(vec3.unit([tangents[2 * k], tangents[2 * k + 1], 1]), 3 * i));
  return {
    times: BigInt64Array.from(seen, (k) => times[Math.floor(k / count)]),
    ids: seen.map((k) => 1 + (k % count)),
    measured,
  };
}

export const measureSpotsNoise = defineJob(pointingMeasureNoise, {
  load: (job) => loadOneSensor(job, ['star-camera', 'laser-tracker']),

  compute(telemetry, context) {
    const { data } = openOneSensor(telemetry, context);
    const labelled =
      data.sensor.type === 'laser-tracker' ? labelledBeams(readLaserSpots(data.sensor, data).spots) : data.stars;
    const spots = labelled ? triangleNoise(labelled) : [];
    if (spots.length === 0)
      throw new AlidadeError('no-data', `${data.sensor.name} never tracks three spots together for long enough`);
    const frames = spots.reduce((sum, spot) => sum + spot.frames, 0);
    const variance = spots.reduce((sum, spot) => sum + (spot.frames * spot.noise * spot.noise) / frames, 0);
    return {
      noiseArcsec: Math.sqrt(variance) / ARCSEC,
      spots: spots
        .sort((a, b) => a.id - b.id)
        .map(({ noise, sigma, ...spot }) => ({ ...spot, noiseArcsec: noise / ARCSEC, sigmaArcsec: sigma / ARCSEC })),
      warnings: shortList(data.warnings ?? []),
    };
  },

  save: (_, result) => Promise.resolve(result),
});
