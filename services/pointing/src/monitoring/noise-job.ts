import { pointingMeasureNoise } from '@alidade/api';
import { triangleNoise } from '@alidade/attitude';
import { AlidadeError } from '@alidade/errors';
import { ARCSEC } from '@alidade/math';
import { defineJob, shortList } from '@alidade/platform/compute';
import { loadOneSensor, openOneSensor } from '../sensors/one-sensor.ts';

export const measureSpotsNoise = defineJob(pointingMeasureNoise, {
  load: (job) => loadOneSensor(job, ['star-camera']),

  compute(telemetry, context) {
    const { data } = openOneSensor(telemetry, context);
    const spots = data.stars ? triangleNoise(data.stars) : [];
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
