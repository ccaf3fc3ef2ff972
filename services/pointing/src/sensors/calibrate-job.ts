import { pointingCalibrateDistortion } from '@alidade/api';
import { fitDistortion, NO_DISTORTION } from '@alidade/attitude';
import { ARCSEC } from '@alidade/math';
import { defineJob, shortList } from '@alidade/platform/compute';
import { opticsAt } from './camera-stars.ts';
import { loadOneSensor, openOneSensor } from './one-sensor.ts';
import { noData } from './stored-telemetry.ts';

/** A fit that leaves this many times the stated noise has not found the cause. */
const NOISY = 1.3;

export const calibrateDistortion = defineJob(pointingCalibrateDistortion, {
  load: async (job) => ({
    job: job.id,
    subPixel: job.input.subPixel,
    telemetry: await loadOneSensor(job, ['star-camera']),
  }),

  compute({ job, subPixel, telemetry }, context) {
    const { data, surroundings } = openOneSensor(telemetry, context);
    const { sensor: camera, stars } = data;
    if (camera.type !== 'star-camera' || !stars) throw noData(telemetry, [data], context.sky);
    const last = stars.times[stars.times.length - 1];
    const fit = fitDistortion(stars, opticsAt(camera, last, surroundings), subPixel);

    const { focalLengthMm, distortion = NO_DISTORTION, residualMap } = fit.optics;
    const entry = {
      name: camera.name,
      focalLengthMm,
      distortion: { y: [...distortion.y], z: [...distortion.z] },
      residualMap: residualMap && { ...residualMap, cells: residualMap.cells.map((cell) => [...cell]) },
      job,
    };
    const others = surroundings.calibrationAt(last)?.cameras.filter(({ name }) => name !== camera.name) ?? [];
    const noiseAfterArcsec = fit.noiseAfter / ARCSEC;
    const warnings = [...surroundings.warnings];
    if (stars.unused.length > 0)
      warnings.push(
        `${stars.unused.length} stars are not used: they are unknown, outside the field or without an orbit`,
      );
    if (noiseAfterArcsec > NOISY * (camera.noiseArcsec ?? Infinity))
      warnings.push(
        'the stars still scatter more than the stated noise: if that is not noise, the sigmas are too small',
      );
    return {
      calibration: { ...surroundings.calibrationAt(last), cameras: [...others, entry] },
      distortionSigmas: fit.sigmas,
      stars: fit.stars,
      rejected: fit.rejected,
      noiseBeforeArcsec: fit.noiseBefore / ARCSEC,
      noiseAfterArcsec,
      fieldSigmaArcsec: { rms: fit.fieldSigma.rms / ARCSEC, worst: fit.fieldSigma.worst / ARCSEC },
      warnings: shortList(warnings),
    };
  },

  save: (_, result) => Promise.resolve(result),
});
