import { pointingMeasureJitter } from '@alidade/api';
import { formatSpan, formatUtc } from '@alidade/astro';
import { measureJitter } from '@alidade/attitude';
import { ARCSEC, median, vec3 } from '@alidade/math';
import { defineJob } from '@alidade/platform/compute';
import { gyroOf } from '../sensors/gyros.ts';
import { loadOneSensor, openOneSensor } from '../sensors/one-sensor.ts';
import { noData } from '../sensors/stored-telemetry.ts';

/** A stretch with this many times the usual RMS outweighs the others in the mean spectrum. */
const OUTSTANDING = 5;

export const measureGyroJitter = defineJob(pointingMeasureJitter, {
  load: async (job) => ({ options: job.input, telemetry: await loadOneSensor(job, ['gyro', 'rate-gyro']) }),

  compute({ options, telemetry }, context) {
    const { leapSeconds } = context.sky;
    const { data } = openOneSensor(telemetry, context);
    const gyro = gyroOf([data]);
    if (!gyro) throw noData(telemetry, [data], context.sky);
    const { resolutionHz, axes, stretches } = measureJitter(gyro, options);

    const rmsOf = (powers: Float64Array): number => Math.sqrt(powers.reduce((a, b) => a + b)) / ARCSEC;
    const densityOf = (powers: Float64Array): number[] =>
      Array.from(powers, (power) => power / (ARCSEC * ARCSEC * resolutionHz));
    const usual = median(Float64Array.from(stretches, ({ rms }) => vec3.norm(rms)));
    const worst = stretches.reduce((a, b) => (vec3.norm(b.rms) > vec3.norm(a.rms) ? b : a));
    const warnings = [...(data.warnings ?? [])];
    if (vec3.norm(worst.rms) > OUTSTANDING * usual)
      warnings.push(
        `the motion from ${formatSpan(worst, leapSeconds)} dominates the spectrum: if it is a slew, give a span without it`,
      );
    return {
      resolutionHz,
      axes: axes.map(({ powers, noisePowers, lines }, k) => ({
        axis: (['x', 'y', 'z'] as const)[k],
        rmsArcsec: rmsOf(powers),
        noiseRmsArcsec: rmsOf(noisePowers),
        lines: lines
          .toSorted((a, b) => b.amplitude - a.amplitude)
          .map(({ frequencyHz, amplitude }) => ({ frequencyHz, amplitudeArcsec: amplitude / ARCSEC })),
        densityArcsec2PerHz: densityOf(powers),
        noiseDensityArcsec2PerHz: densityOf(noisePowers),
      })),
      stretches: stretches.map(({ start, stop, rms }) => ({
        start: formatUtc(start, leapSeconds),
        stop: formatUtc(stop, leapSeconds),
        rmsArcsec: vec3.scale(rms, 1 / ARCSEC),
      })),
      warnings,
    };
  },

  save: (_, result) => Promise.resolve(result),
});
