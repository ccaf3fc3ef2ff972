import { pointingCalibrateDistortion } from '@alidade/api';
import type { Sensor } from '@alidade/api';
import { formatUtc, intersection } from '@alidade/astro';
import { fitDistortion, NO_DISTORTION } from '@alidade/attitude';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { ARCSEC } from '@alidade/math';
import { defineJob, shortList } from '@alidade/platform/compute';
import { opticsAt } from './camera-stars.ts';
import { loadTelemetry, noData, openTelemetry } from './stored-telemetry.ts';

/** A fit that leaves this many times the stated noise has not found the cause. */
const NOISY = 1.3;

function chooseCamera(configured: readonly Sensor[], asked: string | undefined): (sensor: Sensor) => boolean {
  const cameras = configured.filter(({ type, name }) => type === 'star-camera' && name === (asked ?? name));
  const names = [...new Set(cameras.map(({ name }) => name))];
  if (names.length > 1) throw errorInField('input.sensor', `say which camera is meant: ${names.join(', ')}`);
  if (names.length === 1) return (sensor) => cameras.includes(sensor);
  if (asked !== undefined) throw errorInField('input.sensor', `no star camera is called ${quote(asked)}`);
  throw errorInField('sensors', 'no sensor of the type star-camera is configured', 'missing-configuration');
}

export const calibrateDistortion = defineJob(pointingCalibrateDistortion, {
  async load(job) {
    const telemetry = await loadTelemetry(job, (configured) => chooseCamera(configured, job.input.sensor));
    const sensors = telemetry.sensors.map((era) => ({ ...era, ...intersection(era, telemetry.span) }));
    return { job: job.id, subPixel: job.input.subPixel, telemetry: { ...telemetry, sensors } };
  },

  compute({ job, subPixel, telemetry }, context) {
    const { eras, surroundings } = openTelemetry(telemetry, context, 'measured');
    const filled = eras
      .flat()
      .flatMap(({ sensor, stars }) =>
        sensor.type === 'star-camera' && stars?.times.length ? [{ camera: sensor, stars }] : [],
      );
    if (filled.length === 0) throw noData(telemetry, eras.flat(), context.sky);
    if (filled.length > 1) {
      const change = formatUtc(filled[1].stars.times[0], context.sky.leapSeconds);
      throw new AlidadeError(
        'invalid-input',
        `the camera's configuration changes at ${change}: give a span on one side`,
      );
    }
    const [{ camera, stars }] = filled;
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
