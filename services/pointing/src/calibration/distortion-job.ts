import { pointingCalibrateDistortion } from '@alidade/api';
import type { JobInput, JobResult } from '@alidade/api';
import { fitDistortion, fitImagerDistortion, NO_DISTORTION } from '@alidade/attitude';
import type { ImageFit } from '@alidade/attitude';
import { errorInField } from '@alidade/errors';
import { ARCSEC } from '@alidade/math';
import { defineJob, shortList } from '@alidade/platform/compute';
import type { TaskContext } from '@alidade/platform/compute';
import { opticsAt } from '../sensors/camera-stars.ts';
import { openOneSensor } from '../sensors/one-sensor.ts';
import { noData } from '../sensors/stored-telemetry.ts';
import { withEntry } from './calibrations.ts';
import { loadSpotSensor, openImager } from './named-stars.ts';
import type { SpotSensor } from './named-stars.ts';

/** A fit that leaves this many times the stated noise has not found the cause. */
const NOISY = 1.3;

interface Loaded extends SpotSensor {
  readonly job: string;
  readonly subPixel: JobInput<typeof pointingCalibrateDistortion>['subPixel'];
}

interface Fitted extends Pick<
  JobResult<typeof pointingCalibrateDistortion>,
  'calibration' | 'distortionSigmas' | 'warnings'
> {
  readonly fit: Omit<ImageFit, 'parameters' | 'root'>;
  readonly statedArcsec?: number;
}

function fitCamera({ job, subPixel, telemetry }: Loaded, context: TaskContext): Fitted {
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
  const warnings = [...surroundings.warnings];
  if (stars.unused.length > 0)
    warnings.push(`${stars.unused.length} stars are not used: they are unknown, outside the field or without an orbit`);
  const inForce = surroundings.calibrationAt(last);
  const calibration = { ...inForce, cameras: withEntry(inForce?.cameras, entry) };
  return { fit, calibration, distortionSigmas: fit.sigmas, statedArcsec: camera.noiseArcsec, warnings };
}

function fitImager({ job, subPixel, ...loaded }: Loaded, context: TaskContext): Fitted {
  if (subPixel) throw errorInField('input.subPixel', 'it is for a star-camera, not a star-imager');
  const { imager, stars, surroundings, warnings } = openImager(loaded, context);
  const [first, inForce] = [0, -1].map((end) => surroundings.calibrationAt(stars.times.at(end) ?? 0n));
  const [early, start] = [first, inForce].map(
    (each) => each?.imagers?.find(({ name }) => name === imager.name)?.distortion,
  );
  if (JSON.stringify(early) !== JSON.stringify(start))
    throw errorInField(
      'input.start',
      `the distortion of ${imager.name} that is in force changes within the span: give one on one side`,
    );
  const fit = fitImagerDistortion(stars, start);
  const [distortion, distortionSigmas] = [fit.distortion, fit.sigmas].map(({ h, v }) => ({ h: [...h], v: [...v] }));
  const calibration = {
    ...inForce,
    imagers: withEntry(inForce?.imagers, { name: imager.name, distortion, job }),
  };
  return { fit, calibration, distortionSigmas, statedArcsec: imager.noiseArcsec, warnings };
}

export const calibrateDistortion = defineJob(pointingCalibrateDistortion, {
  load: async (job): Promise<Loaded> => ({
    job: job.id,
    subPixel: job.input.subPixel,
    ...(await loadSpotSensor(job, ['star-camera', 'star-imager'])),
  }),

  compute(loaded, context) {
    const {
      fit,
      statedArcsec = Infinity,
      warnings,
      ...result
    } = (loaded.type === 'star-imager' ? fitImager : fitCamera)(loaded, context);
    const noiseAfterArcsec = fit.noiseAfter / ARCSEC;
    if (noiseAfterArcsec > NOISY * statedArcsec)
      warnings.push(
        'the stars still scatter more than the stated noise: if that is not noise, the sigmas are too small',
      );
    return {
      ...result,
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
